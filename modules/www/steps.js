// The steps of the navigation bar, and the pages inside each.
"use strict";

const PAGE_LINKS = "#step a[data-value], .step > .nav a[data-value]";
const pageLink = (name) => [...document.querySelectorAll(PAGE_LINKS)].find((link) => link.dataset.value === name);

function showPage(name) {
  const link = pageLink(name);
  // The page before its step, so that the server never starts another of that step's pages on the way.
  link?.click();
  pageLink(link?.closest(".tab-pane")?.dataset.value)?.click();
}

function activePage() {
  const step = document.querySelector("#step a.active").dataset.value;
  return document.querySelector(`#in_${step} a.active`)?.dataset.value ?? step;
}

// A page joins the document when it is first shown, and only then does its server start.
const mounting = new Map();
const onMounted = (handler) => document.addEventListener("mounted", ({ target }) => handler(target));
const mounted = [];
function mount(name) {
  const template = document.querySelector(`template[data-content="${name}"]`);
  if (template && !mounting.has(name)) mounting.set(name, mountFrom(template, name));
  return mounting.get(name);
}

async function mountFrom(template, name) {
  const pane = template.parentElement;
  await Shiny.initializedPromise;
  template.replaceWith(template.content);
  pane.dispatchEvent(new CustomEvent("mounted", { bubbles: true }));
  // Bootstrap gives tabs their roles and keys only as the document loads.
  for (const tab of pane.querySelectorAll(".active[data-bs-toggle=tab]")) bootstrap.Tab.getOrCreateInstance(tab);
  Shiny.initializeInputs(pane);
  await Shiny.bindAll(pane);
  mounted.push(name);
  Shiny.setInputValue("mounted", [...mounted]);
}

const onPageShown = (handler) => document.addEventListener("page-shown", ({ detail }) => handler(detail));
$(document).on("shown.bs.tab", PAGE_LINKS, () => {
  const page = activePage();
  if (page === document.body.dataset.showing) return;
  document.body.dataset.showing = page;
  scrollTo(0, 0);
  mount(page);
  document.dispatchEvent(new CustomEvent("page-shown", { detail: page }));
});
// On a phone the steps are a menu, which would otherwise stay open over the page.
delegate("click", "#step a[data-value]", () => {
  const menu = document.querySelector(".navbar-collapse");
  if (menu.matches(".show")) bootstrap.Collapse.getOrCreateInstance(menu).hide();
});
$(() => (document.body.dataset.showing = activePage()));

// Another stock, or another kind of data, starts each step at the page that suits it best.
let offeredFor;
onMessage("pages", ({ absent, first, stock }) => {
  for (const link of document.querySelectorAll(PAGE_LINKS)) link.parentElement.classList.toggle("absent", absent.includes(link.dataset.value));
  if (offeredFor !== (offeredFor = `${stock} ${first.length}`)) {
    for (const pages of document.querySelectorAll(".step > .nav")) {
      const offered = [...pages.querySelectorAll("li:not(.absent) > a")];
      (offered.find((link) => first.includes(link.dataset.value)) ?? offered[0]).click();
    }
  }
  document.body.dataset.ready = "";
});
onMessage("show", ({ page }) => showPage(page));

delegate("click", "[data-page]", async (button) => {
  if (document.fullscreenElement) document.exitFullscreen();
  showPage(button.dataset.page);
  await mount(activePage());
  if (button.dataset.focus) document.querySelector(button.dataset.focus).focus();
});
