// Takes files that are dropped on the page or chosen, and offers them for download again.
"use strict";

const MEGABYTE = 1024 * 1024;
const UPLOADING = "uploading"; // While files are sent, the session's storage has their tab under this key.

function drawWelcome() {
  return element(
    "section.card.empty",
    element("h1", "Drop FoLiA files here"),
    element("p.soft", "A folder or a zip will do too. Your originals stay as they are."),
    element(
      "div.group",
      button("button.primary", () => byId("file-input").click(), "Choose files"),
      button("button", () => byId("folder-input").click(), "Choose a folder"),
    ),
  );
}

function downloadLink(tab) {
  const link = element("a.button", "Download");
  link.href = "#";
  link.addEventListener("click", (event) => {
    event.preventDefault();
    download(tab);
  });
  link.title = "Download the files, with the repairs that you have accepted.";
  return link;
}

// A plain link would save the server's refusal as if it were the file.
async function download(tab) {
  const path = `tabs/${tab.id}/download`;
  const response = await fetch(addressOf(path, { token: TOKEN })).catch(() => null);
  if (!response?.ok) return get(path); // This fails too, and says why.
  const link = element("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function tellOfBrokenUpload() {
  const id = sessionStorage.getItem(UPLOADING);
  if (!id) return;
  sessionStorage.removeItem(UPLOADING);
  await post(`tabs/${id}/close`).catch(() => {});
  tell("The upload was broken off, so those files were not checked. Drop them again.", { isProblem: true });
}

// Each upload has a `file`, its `name`, and says whether it `isInFolder`.
async function openUploads(uploads) {
  if (uploads.length === 0) throw new Error("There is no file in what you dropped.");
  const tooLarge = uploads.find(({ file, isInFolder }) => file.size > site.largest_upload && !isInFolder);
  if (tooLarge) {
    const limit = `${site.largest_upload / MEGABYTE} MB`;
    throw new Error(`${tooLarge.name} is larger than ${limit}. Name it after foliavalidator --serve instead.`);
  }
  const { id } = await post("tabs");
  sessionStorage.setItem(UPLOADING, id);
  try {
    for (const { file, name, isInFolder } of uploads.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
      tell(`Reading ${name}\u2026`, { stays: true });
      const about = { name, in_folder: isInFolder ? 1 : null, time: Math.max(0, Math.floor(file.lastModified / 1000)) };
      if (file.size > site.largest_upload) await post(`tabs/${id}/files`, { name, too_large: 1 });
      else await post(`tabs/${id}/files`, about, file);
    }
    await post(`tabs/${id}/check`);
  } catch (error) {
    await post(`tabs/${id}/close`); // If the page is being left, this fails, and the key stays.
    sessionStorage.removeItem(UPLOADING);
    throw error;
  }
  sessionStorage.removeItem(UPLOADING);
  tell("");
  await loadTabs();
  await go({ tab: id });
}

async function* uploadsInFolder(folder) {
  const reader = folder.createReader();
  for (;;) {
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return;
    for (const entry of entries) {
      if (entry.isDirectory) yield* uploadsInFolder(entry);
      else {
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
  await openUploads(uploads);
}

function listenForFiles() {
  const cover = byId("drop-cover");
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
  byId("choose-files").addEventListener("click", () => byId("file-input").click());
  for (const input of [byId("file-input"), byId("folder-input")]) {
    input.addEventListener("change", () => {
      const isInFolder = input.webkitdirectory;
      const uploads = [...input.files].map((file) => ({ file, name: file.webkitRelativePath || file.name, isInFolder }));
      input.value = ""; // Otherwise choosing the same file again would do nothing.
      if (uploads.length > 0) openUploads(uploads);
    });
  }
}
