// Polls once a second, with one request at a time.

const PERIOD_MILLIS = 1000;
const TIMEOUT_MILLIS = 3000;

// Not relative to the document: fetch rejects a URL that contains a user and password.
const SOURCE = new URL('status.json', location.origin + location.pathname);

/** The node that is shown: its latest reply, its points, and when it last listed each peer. */
let watched = null;

function update(status, now) {
  if (watched?.status.address !== status.address) {
    // Behind a load balancer, the page shows one node for as long as that node keeps answering.
    if (watched && now - watched.at < GAP_MILLIS) return;
    watched = { status: null, points: [], listed: new Map() };
  }
  const { points, listed } = watched;
  points.push(point(watched.status, status, now));
  while (points.length > 1 && now - points[1].at > WINDOW_MILLIS) points.shift();
  Object.assign(watched, { status, at: now, time: new Date() });

  status.peers.forEach(peer => listed.set(peer.address, now));
  listed.forEach((at, address) => now - at > WINDOW_MILLIS && listed.delete(address));
  const departed = [...listed].map(([address, at]) => ({ address, ago: now - at })).filter(each => each.ago);
  showStatus(status, departed);
  showError();
}

function fail(label, cause) {
  showError(label, watched ? `${cause} The figures are from ${watched.time.toLocaleTimeString()}.` : cause);
}

async function fetchStatus() {
  try {
    const reply = await fetch(SOURCE, {
      // Asks for a 403 instead of a password prompt, which the timeout would close.
      headers: { 'X-Requested-With': 'fetch' },
      signal: AbortSignal.timeout(TIMEOUT_MILLIS),
    });
    return { code: reply.status, status: reply.ok ? await reply.json() : null };
  } catch {
    return {};
  }
}

async function poll() {
  const { code, status } = await fetchStatus();
  const now = performance.now();
  if (code === 401 || code === 403) {
    // Stop polling: repeating a password that has been changed would lock the user out.
    fail('Not allowed', 'The node no longer lets you see this. Reload the page to log in.');
    return;
  }
  setTimeout(poll, PERIOD_MILLIS);
  if (status) update(status, now);
  else fail('No answer', code ? `The reply is error ${code}.` : 'The node does not answer.');
  if (watched) drawPlots(watched.points, now);
}

poll();
