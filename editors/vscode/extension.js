// Starts `foliavalidator --lsp` for each folder of the workspace. The server does all the work.

const { execFile } = require("node:child_process");
const os = require("node:os");
const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const which = require("which");

// FoLiA-tools has a `foliavalidator` too, so the name that only we use comes first.
const COMMAND_NAMES = ["folia-validate", "foliavalidator"];
const WRONG_CALL = 2; // the command's exit status
const HOW_TO_INSTALL =
  'To install the validator, run pipx install ".[lsp]" in a copy of the project. ' +
  "If it is installed already, give its path in the setting foliavalidator.path.";

// Other schemes, such as the old side of a diff, would show each fault a second time.
const DOCUMENTS = [
  { scheme: "file", language: "xml" },
  { scheme: "file", pattern: "**/*.{ttl,n3,rdf,foliaset}" }, // the server ignores other RDF
  { scheme: "untitled", language: "xml" },
];

const clients = new Map(); // by the index of the folder; null if its server could not start
let lastTask = Promise.resolve();
let outputChannel;

function activate(context) {
  outputChannel = vscode.window.createOutputChannel("FoLiA validator");
  context.subscriptions.push(
    outputChannel,
    vscode.commands.registerCommand("foliavalidator.restart", restart),
    vscode.workspace.onDidOpenTextDocument((document) => inTurn(() => serve(document))),
    vscode.workspace.onDidChangeWorkspaceFolders(restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("foliavalidator")) restart();
    }),
  );
  return restart();
}

// Each task waits for the one before it, so that a folder never has two servers.
function inTurn(task) {
  lastTask = lastTask.then(task).catch((error) => {
    showProblem(`foliavalidator cannot start. ${error.message}`);
  });
  return lastTask;
}

function restart() {
  inTurn(stop);
  for (const document of vscode.workspace.textDocuments) inTurn(() => serve(document));
  return lastTask;
}

async function stop() {
  const running = [...clients.values()].filter((client) => client?.needsStop());
  clients.clear();
  await Promise.all(running.map((client) => client.dispose()));
}

// The first folder also serves new documents and those outside the workspace.
function folderOf(document) {
  const first = vscode.workspace.workspaceFolders?.[0];
  return vscode.workspace.getWorkspaceFolder(document.uri) ?? first;
}

// Starts the server of the document's folder, unless that has been tried already.
async function serve(document) {
  const folder = folderOf(document);
  if (clients.has(folder?.index) || !vscode.languages.match(DOCUMENTS, document)) return;
  clients.set(folder?.index, null);
  const settings = vscode.workspace.getConfiguration("foliavalidator", folder);
  const command = await findCommand(substitute(settings.get("path"), folder), folder);
  const args = ["--lsp", ...settings.get("flags").map((flag) => substitute(flag, folder))];
  const options = { cwd: folder?.uri.fsPath };
  // If a flag is wrong or the extra `lsp` is missing, the command says so. That helps more than
  // the client's report that the server has crashed.
  const trial = await run(command, args, options);
  if (trial.status === WRONG_CALL) throw new Error(`${command} says: ${trial.complaint.trim()}`);

  // A selector cannot leave out a folder inside this one, so the documents are picked here.
  const ifOwn = async (event, send) => {
    if (folderOf(event.document ?? event)?.index === folder?.index) await send(event);
  };
  const middleware = { didOpen: ifOwn, didChange: ifOwn, didSave: ifOwn, didClose: ifOwn };
  const client = new LanguageClient(
    "foliavalidator",
    "FoLiA validator",
    { command, args, options },
    { documentSelector: DOCUMENTS, workspaceFolder: folder, middleware, outputChannel },
  );
  clients.set(folder?.index, client);
  await client.start();
}

// VS Code leaves it to each extension to fill in ${workspaceFolder} and ${workspaceFolder:name}.
function substitute(setting, folder) {
  return setting.replace(/\$\{workspaceFolder(?::([^}]*))?\}/g, (variable, name) => {
    const folders = vscode.workspace.workspaceFolders ?? [];
    const meant = name ? folders.find((each) => each.name === name) : folder;
    if (!meant) throw new Error(`The settings use ${variable}, but no such folder is open.`);
    return meant.uri.fsPath;
  });
}

// Returns the full path of the first command that says it is this validator.
async function findCommand(setting, folder) {
  const environment = path.join(".venv", process.platform === "win32" ? "Scripts" : "bin");
  const folders = folder ? [folder, ...vscode.workspace.workspaceFolders] : [];
  const places = [
    ...folders.map((each) => path.join(each.uri.fsPath, environment)),
    process.env.PATH,
    path.join(os.homedir(), ".local", "bin"), // where pipx puts it
  ];
  const names = setting ? [expand(setting, folder?.uri.fsPath ?? os.homedir())] : COMMAND_NAMES;
  const search = { path: places.join(path.delimiter), all: true, nothrow: true };
  const commands = names.flatMap((name) => which.sync(name, search) ?? []);
  for (const command of commands) {
    const { output } = await run(command, ["--version"], { cwd: folder?.uri.fsPath });
    if (/^foliavalidator \d/m.test(output)) return command;
  }
  const problem = commands.length
    ? `${commands[0]} is broken or is another program, such as that of FoLiA-tools.`
    : `${setting || "The command"} was not found.`;
  throw new Error(`${problem} ${HOW_TO_INSTALL}`);
}

// A path may start with ~ or be relative to the folder. A bare name is searched for.
function expand(setting, folder) {
  if (path.basename(setting) === setting) return setting;
  return path.resolve(folder, setting.replace(/^~(?=[/\\])/, os.homedir()));
}

// Runs the command to its end, without input.
function run(command, args, options) {
  return new Promise((resolve) => {
    const child = execFile(command, args, options, (error, output, complaint) => {
      resolve({ status: error?.code, output, complaint });
    });
    child.stdin.end();
  });
}

async function showProblem(message) {
  const choice = await vscode.window.showErrorMessage(message, "Open the settings", "Try again");
  if (choice === "Try again") restart();
  else if (choice) vscode.commands.executeCommand("workbench.action.openSettings", "foliavalidator");
}

module.exports = { activate, deactivate: stop };
