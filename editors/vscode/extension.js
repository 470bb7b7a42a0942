// Starts `foliavalidator --lsp`. The language server does all the work.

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
  'To install it, run pipx install ".[lsp]" in a copy of the project. ' +
  "If it is installed already, give its path in the setting foliavalidator.path.";

let client;
let lastRestart = Promise.resolve();

function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand("foliavalidator.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("foliavalidator")) restart();
    }),
  );
  return restart();
}

// Each restart waits for the one before it, so that there are never two servers.
function restart() {
  lastRestart = lastRestart
    .then(stop)
    .then(start)
    .catch((error) => {
      showProblem(`foliavalidator cannot start. ${error.message}`);
    });
  return lastRestart;
}

async function start() {
  const settings = vscode.workspace.getConfiguration("foliavalidator");
  const folders = (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);
  const command = findCommand(settings.get("path"), folders);
  if (!command) {
    showProblem(`${settings.get("path") || "foliavalidator"} was not found. ${HOW_TO_INSTALL}`);
    return;
  }
  const args = ["--lsp", ...settings.get("flags")];
  const options = { cwd: folders[0] };
  await checkCall(command, args, options);
  client = new LanguageClient(
    "foliavalidator",
    "FoLiA validator",
    { command, args, options },
    {
      // Other schemes, such as the old side of a diff, would show each fault a second time.
      documentSelector: [
        { scheme: "file", language: "xml" },
        { scheme: "file", pattern: "**/*.{ttl,n3,rdf,foliaset}" }, // the server ignores other RDF
        { scheme: "untitled", language: "xml" },
      ],
    },
  );
  await client.start();
}

async function stop() {
  const running = client;
  client = undefined;
  if (running?.needsStop()) await running.dispose();
}

// Returns the full path of the command, or nothing if it is not installed.
function findCommand(setting, folders) {
  const environment = path.join(".venv", process.platform === "win32" ? "Scripts" : "bin");
  const places = [
    ...folders.map((folder) => path.join(folder, environment)),
    process.env.PATH,
    path.join(os.homedir(), ".local", "bin"), // where pipx puts it
  ];
  const names = setting ? [expand(setting, folders[0] ?? os.homedir())] : COMMAND_NAMES;
  const search = { path: places.join(path.delimiter), nothrow: true };
  return names.map((name) => which.sync(name, search)).find(Boolean);
}

// A path may start with ~ or be relative to the open folder. A bare name is searched for.
function expand(setting, folder) {
  if (path.basename(setting) === setting) return setting;
  return path.resolve(folder, setting.replace(/^~(?=[/\\])/, os.homedir()));
}

// Tries the command without input. If a flag is wrong or the extra `lsp` is missing, the command
// says so, which helps more than the client's report that the server has crashed.
function checkCall(command, args, options) {
  return new Promise((resolve, reject) => {
    const trial = execFile(command, args, options, (error, _output, complaint) => {
      if (error?.code === WRONG_CALL) reject(new Error(`${command} says: ${complaint.trim()}`));
      else resolve();
    });
    trial.stdin.end();
  });
}

async function showProblem(message) {
  const choice = await vscode.window.showErrorMessage(message, "Open the settings", "Try again");
  if (choice === "Try again") restart();
  else if (choice) vscode.commands.executeCommand("workbench.action.openSettings", "foliavalidator");
}

module.exports = { activate, deactivate: stop };
