// A browser's own slider jumps to a finger as it lands, before anyone knows whether the finger
// means to scroll. So the page moves its sliders itself, and leaves them only the keyboard.

/** A finger has taken a fader once it has gone this far sideways, and half as far up or down. */
const INTENT_PX = 12;
/** As in the style sheet. */
const THUMB_PX = 14;

/**
 * Calls `moved` when the user has moved the slider on purpose, and `restore` when the browser has
 * moved it for a finger. A drag moves it from where it stood, and one that is cancelled leaves it
 * where it has got to: going back could bring back the level that the user was pulling down.
 */
export function followDrags(
  slider: HTMLInputElement,
  moved: () => void,
  restore: () => void,
): void {
  let held = false;
  slider.oninput = () => (held ? restore() : moved());
  // The mouse event that follows a tap would move the slider after all.
  slider.onmousedown = (event) => event.preventDefault();
  slider.onlostpointercapture = () => {
    slider.onpointermove = null;
    // The touch ends just after its pointer does.
    setTimeout(() => (held = slider.onpointermove !== null));
  };
  slider.onpointerdown = (down) => {
    if (slider.onpointermove || down.button !== 0 || slider.matches(":disabled")) return;
    held = true;
    slider.setPointerCapture(down.pointerId);
    const { left, width } = slider.getBoundingClientRect();
    const low = Number(slider.min);
    const perPixel = (Number(slider.max) - low) / (width - THUMB_PX);
    let grip: { x: number; value: number } | undefined;
    let scrolling = false;

    const take = (x: number): void => {
      grip = { x, value: slider.valueAsNumber };
      slider.focus({ preventScroll: true });
    };
    const follow = ({ pointerId, clientX, clientY }: PointerEvent): void => {
      if (pointerId !== down.pointerId || scrolling) return;
      if (grip) {
        const before = slider.value;
        slider.valueAsNumber = grip.value + (clientX - grip.x) * perPixel;
        if (slider.value !== before) moved();
        return;
      }
      const across = Math.abs(clientX - down.clientX);
      const along = Math.abs(clientY - down.clientY);
      if (across >= INTENT_PX && across >= 2 * along) take(clientX);
      else scrolling = along >= INTENT_PX;
    };
    slider.onpointermove = follow;
    if (down.pointerType !== "mouse") return;

    // A mouse does not scroll by dragging, so a click beside the thumb brings the thumb there.
    const thumb = left + THUMB_PX / 2 + (slider.valueAsNumber - low) / perPixel;
    take(Math.abs(down.clientX - thumb) > THUMB_PX ? thumb : down.clientX);
    follow(down);
  };
}
