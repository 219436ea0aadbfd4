// Where the server's disk does not last: the stocks whose latest work is in no download, and a warning on leaving them.
"use strict";

/** By id, the name of a stock that is not downloaded, or null for one that is. Only such a server sends any. */
const DOWNLOADS = `downloads ${APP_PATH}`;
const toDownload = tabMemory.get(DOWNLOADS) ?? {};
const notDownloaded = () => (document.querySelector(".not-downloaded") ? Object.values(toDownload).filter(Boolean) : []);

function listNotDownloaded() {
  const names = notDownloaded();
  if (names.length > 3) names.splice(2, Infinity, `${names.length - 2} other stocks`);
  const text = names.length ? `Not yet downloaded: ${new Intl.ListFormat("en-US").format(names)}.` : "";
  document.querySelector(".not-downloaded")?.replaceChildren(text);
}

function noteDownloads(news) {
  for (const { event, id, name } of news) {
    if (event === "deleted") delete toDownload[id];
    else if (event === "downloaded") toDownload[id] = null;
    else if (event === "changed" || toDownload[id] !== null) toDownload[id] = name || "Unnamed";
  }
  tabMemory.set(DOWNLOADS, Object.keys(toDownload).length ? toDownload : null);
  listNotDownloaded();
}
const forgetDownload = (id) => noteDownloads([{ event: "deleted", id }]);

onMessage("downloads", ({ news }) => noteDownloads(news));
$(listNotDownloaded);
addEventListener("beforeunload", (event) => {
  if (!stayingInApp && notDownloaded().length) event.preventDefault();
});
