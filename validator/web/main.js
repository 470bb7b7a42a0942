// Starts the page.
"use strict";

addEventListener("popstate", showRoute);
addEventListener("keydown", pressButtonForKey);
listenForFiles();
// The command may have been stopped while the user was in the terminal.
addEventListener("focus", () => get("tabs").catch(() => {}));
loadTabs().then(showRoute).then(tellOfBrokenUpload);
