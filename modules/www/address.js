// The page's address and history, by which a reload, Back or a lost connection comes back to the same work.
"use strict";

const pageBefore = history.state?.page;
/** The parameters of the work on screen. Back changes `location` before this page has gone. */
let shownLink = new URLSearchParams(location.search);

/** Whether the page is going only to come back, or on to another of its stocks. */
let stayingInApp = false;
function reloadPage() {
  stayingInApp = true;
  location.reload();
}

/** The address with these parameters set, or removed where they are null. */
function addressWith(changes) {
  const address = new URL(appAddress(location.search + location.hash));
  for (const [name, value] of Object.entries(changes)) value ? address.searchParams.set(name, value) : address.searchParams.delete(name);
  return address.href;
}

onMessage("address", ({ kind, id, copy }) => {
  const address = addressWith(kind === "study" ? { study: id, view: null } : { review: id });
  // A new study is a new entry in the history, so Back leads to the one before it.
  if (address !== addressWith({})) history[kind === "study" ? "pushState" : "replaceState"](history.state, "", address);
  rememberPlace();
  mendLinks(document);
  document.dispatchEvent(new CustomEvent("address-changed"));
  tabMemory.set(typingKey(), null);
  if (kind === "study" && id !== shownLink.get("study") && !copy) forgetTyping();
  shownLink = new URLSearchParams(location.search);
});
onMessage("land", ({ page }) => showPage(pageBefore ?? page));
onPageShown((page) => {
  history.replaceState({ page }, "", location.href);
  rememberPlace();
});
addEventListener("popstate", reloadPage);
// A page that Back brings out of the browser's cache has lost its connection.
addEventListener("pageshow", ({ persisted }) => persisted && reloadPage());

/** Chromium takes a link to the present address for a reload, which would come back to this page and not to the work. */
function visitAddress(address) {
  if (appAddress(address) === location.href) history.replaceState(null, "", location.href);
  stayingInApp = true;
  location.assign(appAddress(address));
}
onMessage("visit", ({ address }) => visitAddress(address));
delegate("click", ".work a", (link, event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  visitAddress(link.href);
});
