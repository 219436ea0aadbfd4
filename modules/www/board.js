// Present: the deck of assets/deck.js, with each stock's slides asked of the server.
"use strict";

class DeckBinding extends Shiny.OutputBinding {
  find(scope) {
    return $(scope).find(".board");
  }

  async renderValue(board, { names, index, deck }) {
    await plotlyLoaded;
    board.presenter ??= presenter(board.querySelector(".deck"), (place) => sendEvent("board-stock", place));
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
  // What was shown last time may be of another stock, or out of date.
  if (page !== "board") document.querySelector(".deck-stage")?.replaceChildren();
  fitDeck();
});
delegate("click", "[data-leaves-deck]", () => document.fullscreenElement && document.exitFullscreen());
