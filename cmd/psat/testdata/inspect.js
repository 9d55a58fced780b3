// Lists what would make a page of psat hard to read, or not self-contained.
(() => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const luminance = colour => colour.match(/[\d.]+/g).slice(0, 3)
    .map(c => ((c / 255 + 0.055) / 1.055) ** 2.4)
    .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0);
  const paper = luminance(getComputedStyle(document.body).backgroundColor);
  const contrast = colour => (Math.max(paper, luminance(colour)) + 0.05) / (Math.min(paper, luminance(colour)) + 0.05);
  const faults = [];
  const demand = (holds, fault) => holds || faults.push(fault);

  all("details").forEach(part => part.open = true);
  demand(document.documentElement.scrollWidth <= innerWidth, "the page scrolls sideways");
  demand(all("script, img, link, iframe, b, [src], [href]").length === 0, "it has foreign elements");
  demand(performance.getEntriesByType("resource").length === 0, "it loads other files");
  demand(contrast(getComputedStyle(document.body).color) >= 7, "its text is faint");
  for (const plot of all("svg")) {
    const frame = plot.getBoundingClientRect(), scale = frame.width / plot.viewBox.baseVal.width;
    const labels = all("text", plot), name = plot.ariaLabel;
    demand(!/NaN|Inf/.test(plot.innerHTML), `${name}: a place is not a number`);
    demand(all("circle, rect:not(.frame)", plot).length > 0, `${name}: it is empty`);
    for (const mark of all("circle, rect:not(.frame)", plot)) {
      demand(contrast(getComputedStyle(mark).color) >= 2.5, `${name}: a mark is faint`);
    }
    labels.forEach((label, i) => {
      const box = label.getBoundingClientRect(), style = getComputedStyle(label), what = `${name}: ${label.textContent}`;
      demand(parseFloat(style.fontSize) * scale >= 11, `${what} is small`);
      demand(contrast(style.fill) >= 7, `${what} is faint`);
      demand(box.left >= frame.left - 1 && box.right <= frame.right + 1 && box.top >= frame.top - 1 && box.bottom <= frame.bottom + 1, `${what} is cut off`);
      for (const other of labels.slice(0, i).map(l => l.getBoundingClientRect())) {
        demand(box.left >= other.right || other.left >= box.right || box.top >= other.bottom || other.top >= box.bottom, `${what} overlaps`);
      }
    });
  }
  return { dark: paper < 0.5, captions: all("figcaption").map(c => c.textContent), text: document.body.innerText, faults };
})()
