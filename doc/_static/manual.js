// MathJax does not break lines, so a formula that is too wide is set smaller.
window.addEventListener("load", () => {
  window.MathJax?.startup?.promise.then(() => {
    for (const formula of document.querySelectorAll('mjx-container[display="true"] > mjx-math')) {
      const scale = formula.closest("div").clientWidth / formula.scrollWidth;
      if (scale < 1) formula.style.fontSize = `${Math.max(98 * scale, 55)}%`;
    }
  });
});
