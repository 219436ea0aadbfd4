// The page's address and history, by which a reload, Back or a lost connection comes back to the same work.
"use strict";

const pageBefore = history.state?.page;

/** The address with these parameters set, or removed where they are null. */
function addressWith(changes) {
  const address = new URL(location);
  for (const [name, value] of Object.entries(changes)) value ? address.searchParams.set(name, value) : address.searchParams.delete(name);
  return address.href;
}

onMessage("study", ({ id }) => {
  const address = addressWith({ study: id, view: null });
  // A new study is a new entry in the history, so Back leads to the one before it.
  if (address !== location.href) history.pushState(history.state, "", address);
});
onMessage("review", ({ id }) => history.replaceState(history.state, "", addressWith({ review: id })));
onMessage("land", ({ page }) => showPage(pageBefore ?? page));
$(document).on("shown.bs.tab", "#page a", ({ target }) => history.replaceState({ page: target.dataset.value }, ""));
addEventListener("popstate", () => location.reload());

// Wait for the server to come back, then reload: the study is kept under the id in the address.
let leaving = false;
addEventListener("pagehide", () => (leaving = true));
$(document).on("shiny:disconnected", () => {
  if (leaving) return;
  const banner = Object.assign(document.createElement("div"), { className: "disconnected", role: "alert" });
  (document.fullscreenElement ?? document.body).append(banner);
  if (!Shiny.shinyapp.config) {
    banner.textContent = "The page could not open its connection to the server. Behind a proxy, WebSockets and the Host header must be passed on.";
    return;
  }
  banner.textContent = "The connection was lost, so the numbers have stopped updating. Reconnecting…";
  const retry = () => fetch("health").then((reply) => (reply.ok ? location.reload() : Promise.reject())).catch(() => setTimeout(retry, 1500));
  setTimeout(retry, 1000);
});
