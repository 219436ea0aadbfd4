// Present: the deck of assets/deck.js, with each stock's slides asked of the server.
"use strict";

class DeckBinding extends Shiny.OutputBinding {
  find(scope) {
    return $(scope).find(".board");
  }

  async renderValue(board, { names, index, deck }) {
    await plotlyLoaded;
    if (document.body.dataset.showing !== "board") return;
    // A reload, or a lost connection, comes back to the same slide and what-if.
    const key = () => `deck ${location.search}`;
    const memory = tabMemory.get(key()) ?? {};
    const choose = (place) => sendEvent("board-stock", place);
    board.presenter ??= presenter(board.querySelector(".deck"), choose, memory, () => tabMemory.set(key(), memory));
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
  // The next presentation starts from the recommendation, as the stock then stands.
  if (page !== "board") document.querySelector(".board")?.presenter?.clear();
  fitDeck();
});
delegate("click", "[data-leaves-deck]", () => document.fullscreenElement && document.exitFullscreen());
