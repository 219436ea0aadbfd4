// Starts the offline deck, which holds every stock's slides.
{
  const decks = JSON.parse(document.getElementById("data").textContent);
  const choose = (index) => show(decks.map((deck) => deck.name), index, decks[index]);
  const { show } = presenter(document.querySelector(".deck"), choose);
  choose(0);
}
