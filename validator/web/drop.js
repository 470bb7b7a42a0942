// Takes files that are dropped on the page or chosen, and offers them for download again.
"use strict";

const MEGABYTE = 1024 * 1024;
const WANTED_IN_FOLDER = /\.(xml|folia)(\.(gz|bz2|xz|zst))?$/i;

function drawWelcome() {
  return element(
    "section.card.empty",
    element("h1", "Drop FoLiA files here"),
    element("p.soft", "A folder or a zip will do too. Your originals stay as they are."),
    element("div.group", button("button.primary", () => byId("file-input").click(), "Choose files")),
  );
}

function downloadLink(tab) {
  const link = element("a.button", "Download");
  link.href = `/api/tabs/${tab.id}/download?${queryString({ token: TOKEN })}`;
  link.download = "";
  link.title = "Download the files, with the repairs that you have accepted.";
  return link;
}

// Each upload has a `file`, its `name`, and says whether it `isInFolder`.
async function openUploads(uploads) {
  if (uploads.length === 0) throw new Error("There is no FoLiA file in what you dropped.");
  const tooLarge = uploads.find(({ file }) => file.size > site.largest_upload);
  if (tooLarge) {
    const limit = `${site.largest_upload / MEGABYTE} MB`;
    throw new Error(`${tooLarge.name} is larger than ${limit}. Name it after foliavalidator --serve instead.`);
  }
  const { id } = await post("tabs");
  try {
    for (const { file, name, isInFolder } of uploads) {
      tell(`Reading ${name}\u2026`, { stays: true });
      await post(`tabs/${id}/files`, { name, in_folder: isInFolder ? 1 : null }, file);
    }
  } catch (error) {
    await post(`tabs/${id}/close`);
    throw error;
  }
  tell("");
  await post(`tabs/${id}/check`);
  await loadTabs();
  await go({ tab: id });
}

async function* uploadsInFolder(folder) {
  const reader = folder.createReader();
  for (;;) {
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return;
    for (const entry of entries.filter(({ name }) => !name.startsWith("."))) {
      if (entry.isDirectory) yield* uploadsInFolder(entry);
      else if (WANTED_IN_FOLDER.test(entry.name)) {
        const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
        yield { file, name: entry.fullPath, isInFolder: true };
      }
    }
  }
}

async function openDropped(items) {
  // The items are gone after the first wait, so all of them are taken now.
  const dropped = [...items]
    .filter(({ kind }) => kind === "file")
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const uploads = [];
  for (const { entry, file } of dropped) {
    if (!entry?.isDirectory) uploads.push({ file, name: file.name });
    else for await (const upload of uploadsInFolder(entry)) uploads.push(upload);
  }
  await openUploads(uploads.sort((a, b) => a.name.localeCompare(b.name)));
}

function listenForFiles() {
  const cover = byId("drop-cover");
  const input = byId("file-input");
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    cover.hidden = false;
  });
  cover.addEventListener("dragleave", () => {
    cover.hidden = true;
  });
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    cover.hidden = true;
    openDropped(event.dataTransfer.items);
  });
  byId("choose-files").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    const uploads = [...input.files].map((file) => ({ file, name: file.name }));
    input.value = ""; // Otherwise choosing the same file again would do nothing.
    if (uploads.length > 0) openUploads(uploads);
  });
}
