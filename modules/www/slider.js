// The browser's own slider as a Shiny input. It works by pointer, touch and keys, and a screen reader knows it.
"use strict";

class SliderBinding extends Shiny.InputBinding {
  find(scope) {
    return $(scope).find("input.form-range");
  }

  getValue(slider) {
    return slider.valueAsNumber;
  }

  receiveMessage(slider, { value }) {
    if (value === undefined) return;
    slider.value = value;
    slider.dispatchEvent(new Event("input"));
  }

  subscribe(slider, changed) {
    slider.oninput = throttled(() => changed(false), 150);
  }
}
Shiny.inputBindings.register(new SliderBinding(), "escgoal.slider");
