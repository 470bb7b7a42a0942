// Starts the page.
"use strict";

addEventListener("popstate", showRoute);
addEventListener("keydown", pressButtonForKey);
listenForFiles();
loadTabs().then(showRoute);
