export const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

const STEP_PX = 6;

/** Touches that pass through Chromium's own gesture recognition, as those on a screen do. */
export async function fingerOn(page) {
  const session = await page.context().newCDPSession(page);
  const send = (type, touchPoints) =>
    session.send("Input.dispatchTouchEvent", { type, touchPoints });

  /** Lands at a fraction of an element's width, makes each move `[right, down]`, and lifts. */
  return async function touch(locator, moves, { at = 0.5, ending = "touchEnd" } = {}) {
    await locator.evaluate((element) => element.scrollIntoView({ block: "center" }));
    const box = await locator.boundingBox();
    let [x, y] = [box.x + at * box.width, box.y + box.height / 2];
    await send("touchStart", [{ x, y }]);
    for (const [right, down] of moves) {
      const steps = Math.ceil(Math.hypot(right, down) / STEP_PX);
      for (let step = 0; step < steps; step++) {
        [x, y] = [x + right / steps, y + down / steps];
        await send("touchMove", [{ x, y }]);
      }
    }
    await send(ending, []);
    await atRest(page);
  };
}

/** Waits until nothing has scrolled for ten frames. */
export function atRest(page) {
  return page.evaluate(`new Promise((resolve) => {
    let still = 0;
    addEventListener("scroll", () => (still = 0), true);
    const frame = () => (++still > 10 ? resolve() : requestAnimationFrame(frame));
    frame();
  })`);
}
