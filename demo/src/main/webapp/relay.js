// Adds to one list in the session from parallel requests on all nodes, and then compares the
// number of additions that were confirmed with the number that the session holds.

const SENDERS = 6;
const ADDITIONS_EACH = 10;
const TIMEOUT_MILLIS = 10000;

const form = document.getElementById('relay');
const button = form.querySelector('button');
const verdict = document.getElementById('relay-verdict');

// Behind a load balancer the page has no links, and the balancer spreads the requests.
const nodes = [location.href, ...[...document.querySelectorAll('nav a')].map(link => link.href)];

const send = (url, options) =>
  fetch(url, { credentials: 'include', signal: AbortSignal.timeout(TIMEOUT_MILLIS), ...options });

async function post(node, action) {
  const body = new URLSearchParams(new FormData(form));
  try {
    return (await send(new URL(action, node), { method: 'POST', body })).ok;
  } catch {
    return false;
  }
}

/** Returns how many additions were confirmed. It gives up on a node that fails. */
async function addOn(node) {
  let confirmed = 0;
  while (confirmed < ADDITIONS_EACH && (await post(node, 'relay-add'))) confirmed++;
  return confirmed;
}

/** Shows the table from a fresh page, and returns the number of additions in it. */
async function showResult() {
  const response = await send('./');
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  document.getElementById('relay-result').replaceWith(page.getElementById('relay-result'));
  return Number(document.getElementById('kept')?.textContent ?? 0);
}

async function run() {
  if (!(await post(location.href, 'relay-start'))) throw new Error('The start was not confirmed');
  const senders = Array.from({ length: SENDERS }, (_, i) => addOn(nodes[i % nodes.length]));
  const confirmed = (await Promise.all(senders)).reduce((sum, each) => sum + each);
  const lost = confirmed - (await showResult());
  return [
    `${confirmed} additions were confirmed, and ${lost > 0 ? lost : 'none'} of them got lost.`,
    confirmed < SENDERS * ADDITIONS_EACH ? 'A node failed or refused, so its share was cut short.' : '',
  ].join(' ');
}

form.addEventListener('submit', async event => {
  event.preventDefault();
  button.disabled = true;
  verdict.textContent = 'Adding…';
  verdict.textContent = await run().catch(() => 'That did not work. Reload the page, and try again.');
  button.disabled = false;
});

form.hidden = false;
