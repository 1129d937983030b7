/** Checks of how a page looks. Each runs in the browser, and lists what it finds wrong. */

/** What lies beyond the screen's edge with no way to scroll to it, and text squeezed to a few letters a line. */
export function squeezed() {
  const { scrollWidth, clientWidth } = document.documentElement;
  const faults = scrollWidth > clientWidth ? [`The page is ${scrollWidth} px wide`] : [];
  for (const one of document.querySelectorAll('a, button, td, h1, h2, p, input, select')) {
    const { left, right, width, height } = one.getBoundingClientRect();
    const beyond = (left < 0 || right > clientWidth) && !one.closest('.scroll');
    if (beyond || (one.textContent.trim().length > 12 && width > 0 && width < 60 && height > 60))
      faults.push(one.outerHTML);
  }
  return faults;
}

/** Text, in charts too, under WCAG's contrast of 4.5, and cards of the other theme. */
export function illegible(theme: string) {
  const luminance = (colour: string) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, i) => {
      const value = Number(colour.match(/[\d.]+/g)?.[i]) / 255;
      return sum + weight * (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
    }, 0);
  const behind = (one: Element): number => {
    const { backgroundColor } = getComputedStyle(one);
    return backgroundColor.startsWith('rgb(') ? luminance(backgroundColor) : behind(one.parentElement);
  };
  const faint = [...document.querySelectorAll('body :not(.room *, noscript)')].filter((one) => {
    if (![...one.childNodes].some((node) => node instanceof Text && node.data.trim())) return false;
    const { color, fill } = getComputedStyle(one);
    const [low, high] = [luminance(one instanceof SVGElement ? fill : color), behind(one)].sort(
      (a, b) => a - b,
    );
    return (high + 0.05) / (low + 0.05) < 4.5;
  });
  const glaring = [
    ...document.querySelectorAll('body, .card, .tile, input:not([type]), select, cabm-chart svg'),
  ].filter((one) => behind(one) < 0.5 !== (theme === 'dark'));
  return [...faint, ...glaring].map(({ outerHTML }) => outerHTML.slice(0, 200));
}
