/** What may be given the keyboard unasked: nothing that stops or deletes. */
const CONTROLS = 'button:not(.danger), a[href], summary';

/**
 * When the control that has the keyboard leaves the page, as Stop does, the nearest one that remains takes over.
 * Until the user does something, one that appears nearer still is preferred.
 */
export function keepFocus(): void {
  /** What the user last focused, and then its ancestors. */
  let trail: Element[] = [];
  let standIn: HTMLElement | null | undefined;
  const mark = (event: Event): void => {
    trail = event.composedPath().filter((target) => target instanceof Element);
    standIn = undefined;
  };

  addEventListener('focusin', (event) => event.target !== standIn && mark(event));
  addEventListener('pointerdown', (event) => standIn && mark(event));
  // A key that is still held down on Stop must not press what took its place.
  addEventListener('keydown', (event) => standIn && (event.repeat ? event.preventDefault() : mark(event)));

  new MutationObserver(() => {
    const { activeElement, body } = document;
    if (trail[0]?.isConnected !== false || (activeElement !== body && activeElement !== standIn)) return;
    const home = trail.find((one) => one.isConnected && (one.matches('main') || one.querySelector(CONTROLS)));
    // What was being typed must not press a button.
    const typing = trail[0].matches('input, textarea, select');
    standIn = typing
      ? document.querySelector('main')
      : home?.matches('main')
        ? (home as HTMLElement)
        : home?.querySelector<HTMLElement>(CONTROLS);
    standIn?.focus({ preventScroll: true });
  }).observe(document.body, { childList: true, subtree: true });
}
