// Present: the deck of assets/deck.js, with each stock's slides asked of the server.
"use strict";

// A reload, a lost connection or a look at the details comes back to the same slide and what-if.
const deckKey = () => `deck ${shownLink.get("review") ?? shownLink.get("study") ?? shownLink.get("view")}`;
const deckMemory = tabMemory.get(deckKey()) ?? {};
const saveDeckMemory = () => tabMemory.set(deckKey(), deckMemory);

class DeckBinding extends Shiny.OutputBinding {
  find(scope) {
    return $(scope).find(".board");
  }

  async renderValue(board, { names, index, deck }) {
    await plotlyLoaded;
    if (document.body.dataset.showing !== "board") return;
    const choose = (place) => sendEvent("board-stock", place);
    board.presenter ??= presenter(board.querySelector(".deck"), choose, deckMemory, saveDeckMemory);
    board.presenter.show(names, index, deck);
    fitDeck();
  }

  renderError(board, { message }) {
    board.querySelector(".deck").ariaBusy = null;
    if (message) board.querySelector(".deck-stage").textContent = message;
  }
}
Shiny.outputBindings.register(new DeckBinding(), "escgoal.deck");

/** It fills the window under the navigation bar and any notice. */
function fitDeck() {
  const board = document.querySelector(".board");
  if (board?.offsetParent) board.style.setProperty("--above", `${board.getBoundingClientRect().top + scrollY}px`);
}
$(() => new ResizeObserver(fitDeck).observe(document.querySelector(".status")));
addEventListener("resize", fitDeck);
onPageShown((page) => {
  const board = document.querySelector(".board");
  if (page === "board") {
    delete deckMemory.paused;
    document.activeElement.blur(); // In the navigation bar, the arrow keys would go on to the next tab.
  } else {
    board?.presenter?.clear();
    // Otherwise the next presentation starts afresh, from the recommendation.
    const isOver = !deckMemory.paused || page === "home" || page === "review";
    if (isOver && !passingThrough) for (const name in deckMemory) delete deckMemory[name];
  }
  saveDeckMemory();
  fitDeck();
});
delegate("click", "[data-leaves-deck]", () => {
  deckMemory.paused = true;
  saveDeckMemory();
  if (document.fullscreenElement) document.exitFullscreen();
});
