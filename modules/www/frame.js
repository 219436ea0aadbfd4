// Inside another page's frame, as in Posit Connect, the address bar is not ours, and a reload starts the frame anew.
"use strict";

/** Connect and shinyapps.io put `_w_ID/` in addresses to reach one process, and that process does not last. */
const APP_PATH = location.pathname.replace(/(_w_\w+\/)+$/, "");
const appAddress = (relative) => new URL(relative, location.origin + APP_PATH).href;

const FRAME_PLACE = frameElement && `escgoal frame ${APP_PATH} ${new URL(frameElement.src || location).search}`;

function rememberPlace() {
  try {
    if (FRAME_PLACE) sessionStorage.setItem(FRAME_PLACE, JSON.stringify({ search: location.search, state: history.state }));
  } catch (error) {
    console.warn(error);
  }
}

// This runs before Shiny reads the address.
if (frameElement) {
  document.documentElement.classList.add("framed");
  // The mark outlasts our own moves from stock to stock, but not the outer page. None of those moves has a bare address.
  const isStart = !frameElement.hasShownEscgoal || !(location.search || history.state);
  frameElement.hasShownEscgoal = true;
  try {
    const place = isStart && JSON.parse(sessionStorage.getItem(FRAME_PLACE));
    history.replaceState((place ? place.state : history.state) ?? {}, "", place ? location.pathname + place.search : location.href);
  } catch (error) {
    console.warn(error);
  }
  rememberPlace();
}

/** Links that can be copied or bookmarked must not go by the host's <base>. */
function mendLinks(part) {
  if (document.querySelector("base[href]")) {
    for (const link of part.querySelectorAll('a[href^="?"], a[href^="manual/"]')) link.href = appAddress(link.getAttribute("href"));
  }
  for (const link of part.querySelectorAll("a.own-address")) link.href = appAddress(location.search);
}
for (const type of ["mounted", "redrawn"]) document.addEventListener(type, ({ target }) => mendLinks(target));
$(() => mendLinks(document));
