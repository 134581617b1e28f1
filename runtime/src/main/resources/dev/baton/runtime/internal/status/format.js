// The scripts are joined into one module. This one turns figures into text, and text into elements.

const digits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const count = value => whole.format(value);
const rate = value => (value >= 10 ? count(value) : digits.format(Math.round(value * 10) / 10));
const sum = (items, figure) => items.reduce((total, item) => total + figure(item), 0);

function bytes(value) {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  let unit = 0;
  for (; value >= 999.5 && unit < units.length - 1; unit++) value /= 1000;
  return `${unit ? digits.format(value) : count(value)} ${units[unit]}`;
}

function millis(value) {
  return Math.abs(value) < 999.5 ? `${digits.format(value)} ms` : `${digits.format(value / 1000)} s`;
}

function span(milliseconds) {
  const seconds = milliseconds / 1000;
  const [size, unit] =
    [[86400, 'days'], [3600, 'hours'], [60, 'min']].find(([each]) => seconds >= 2 * each) ?? [1, 's'];
  return `${Math.floor(seconds / size)} ${unit}`;
}

/** Makes an element, such as 'td.n'. Strings become text nodes, so no name is ever markup. */
function h(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children);
  return element;
}

/** Leaves alone the children that have not changed, so that their text can be selected. */
function fill(id, ...children) {
  const element = document.getElementById(id);
  children.forEach((child, i) => {
    const node = typeof child === 'string' ? new Text(child) : child;
    const old = element.childNodes[i];
    if (!old) element.append(node);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  });
  while (element.childNodes.length > children.length) element.lastChild.remove();
  return element;
}

const pill = (text, tone) => h(`span.pill.${tone}`, text);

function bar(fraction, tone) {
  const filled = h('span');
  filled.style.width = `${(100 * fraction).toFixed(1)}%`;
  return h(`span.bar.${tone}`, filled);
}

