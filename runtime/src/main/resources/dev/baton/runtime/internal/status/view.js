// Renders everything except the plots, from one response.

const PEER_STATES = {
  IN_STEP: ['In sync', 'good'],
  CONNECTING: ['Connecting', 'warn'],
  REPAIRING: ['Copying sessions', 'warn'],
  LAGGING: ['Lagging', 'warn'],
  SILENT: ['Silent', 'bad'],
};

const OWNERSHIP_STATES = {
  on: ['On', 'good', ''],
  off: ['Off', 'plain', 'sessionLock is off, or replication is async'],
  suspended: ['Suspended', 'warn', 'until no peer runs Baton 0.1'],
};

const FAULTS = {
  'Requests rejected': ['baton.unavailable.requests'],
  'Changes refused in a conflict': ['baton.refused.changes'],
  'Writes lost in a conflict': ['baton.conflicts'],
  'Values not encoded or decoded': ['baton.encoding.failures', 'baton.decoding.failures'],
  'Queues or events dropped': ['baton.dropped.queues', 'baton.dropped.events'],
  'Connections rejected': ['baton.refused.connections'],
  'Store failures': ['baton.store.failures', 'baton.unreadable.records'],
};

const ofAll = (status, name) => status.applications.every(each => each.metrics[name]);
const numbers = (...texts) => texts.map(text => h('td.n', text));
const nodeName = status => status.jvmRoute ?? status.address;

function verdict(status) {
  const nodes = status.peers.length + 1;
  const outOfSync = status.peers.filter(peer => peer.state !== 'IN_STEP').length;
  if (!ofAll(status, 'baton.ready')) return ['This node is copying the sessions', 'warn'];
  if (nodes === 1) return ['This node is alone', 'warn'];
  if (outOfSync) {
    const subject = nodes === 2 ? 'The other node' : `${outOfSync} of the ${nodes - 1} other nodes`;
    return [`${subject} ${outOfSync === 1 ? 'is' : 'are'} not in sync`, 'warn'];
  }
  if (!ofAll(status, 'baton.in.step')) return ['This node may be behind', 'warn'];
  return [nodes === 2 ? 'Both nodes are in sync' : `All ${nodes} nodes are in sync`, 'good'];
}

function showSummary(status) {
  const [text, tone] = verdict(status);
  document.title = `${text} · ${nodeName(status)} · Baton`;
  fill('verdict', text).className = tone;
  fill('cluster', `cluster “${status.clusterName}”`);
  fill('viewpoint', `As seen by ${nodeName(status)}, which has run for ${span(status.uptimeMillis)}`);
  fill(
    'probes',
    ofAll(status, 'baton.ready') ? pill('Ready', 'good') : pill('Not ready', 'warn'),
    ofAll(status, 'baton.safe.to.stop') ? pill('Safe to stop', 'good') : pill('Not safe to stop', 'warn'),
  );
}

function applicationRow({ name, metrics }, census) {
  const ready = metrics['baton.ready'];
  const progress = metrics['baton.state.transfer.progress'];
  const received = count(metrics['baton.repaired.sessions']);
  const primaries = census?.primarySessions[name];
  return h(
    'tr',
    h('td.name', name),
    h(
      'td',
      metrics['baton.in.step'] ? pill('In sync', 'good') : pill('Out of sync', 'warn'),
      ' ',
      metrics['baton.store.working'] ? '' : pill('Store failing', 'bad'),
    ),
    h(
      'td',
      bar(progress, ready ? 'good' : 'warn'),
      h('small', ready ? 'Complete' : `${Math.floor(100 * progress)}%, ${received} received`),
    ),
    ...numbers(
      count(metrics['baton.sessions']),
      count(metrics['baton.sessions.in.memory']),
      typeof primaries === 'number' ? count(primaries) : '–',
      count(metrics['baton.copies']),
    ),
  );
}

function ownershipRow({ name, ownership, metrics }) {
  const [label, tone, reason] = OWNERSHIP_STATES[ownership];
  const waits = metrics['baton.ownership.waits'];
  return h(
    'tr',
    h('td.name', name),
    h('td', pill(label, tone), ' ', h('small', reason)),
    ...numbers(
      count(metrics['baton.handovers']),
      count(metrics['baton.takeovers']),
      count(waits),
      waits ? millis((1000 * metrics['baton.ownership.wait.seconds']) / waits) : '–',
    ),
  );
}

function memberRows(status, departed) {
  const row = (address, note, state, ...figures) =>
    h('tr', h('td.name', address, h('small', note)), h('td', state), ...numbers(...figures));
  const own = ofAll(status, 'baton.in.step') ? pill('In sync', 'good') : pill('Out of sync', 'warn');
  return [
    row(status.address, 'this node', own, '', '', ''),
    ...status.peers.map(peer =>
      row(
        peer.address,
        '',
        pill(...PEER_STATES[peer.state]),
        millis(peer.lagMillis),
        peer.queuedChanges ? `${count(peer.queuedChanges)} (${bytes(peer.queuedBytes)})` : '0',
        millis(peer.skewMillis),
      )),
    ...departed.map(({ address, ago }) => row(address, '', pill(`Left ${span(ago)} ago`, 'plain'), '', '', '')),
  ];
}

function attributeRows(census) {
  const largest = census?.largestAttributes ?? [];
  if (!largest.length) {
    const note = h('td.quiet', census ? 'No session in memory has an attribute.' : 'Counting…');
    note.colSpan = 6;
    return [h('tr', note)];
  }
  return largest.map(each =>
    h(
      'tr',
      h('td.name', each.name),
      h('td.quiet.extra', each.application),
      h('td.n', bytes(each.largestBytes), bar(each.largestBytes / largest[0].largestBytes, 'first')),
      ...numbers(bytes(each.totalBytes / each.sessions), count(each.sessions), bytes(each.totalBytes)),
    ));
}

function faultRows(status) {
  return Object.entries(FAULTS).flatMap(([label, names]) => {
    const total = sum(names, name => status.metrics[name] ?? ofApplications(status, name)) || 0;
    return [h('dt', label), h(total ? 'dd.bad' : 'dd', count(total))];
  });
}

function showStatus(status, departed) {
  showSummary(status);
  fill('applications', ...status.applications.map(each => applicationRow(each, status.census)));
  // Behind a load balancer, a reply may come from a node of a release that has no ownership.
  fill('ownership', ...status.applications.filter(each => each.ownership).map(ownershipRow));
  fill('members', ...memberRows(status, departed));
  fill('faults', ...faultRows(status));
  fill('attributes', ...attributeRows(status.census));
  fill('counted', status.census ? `encoded sizes, ${span(status.census.ageMillis)} old` : '');
  document.querySelector('main').hidden = false;
}

/** Shows why polling fails, or clears the message if called without arguments. */
function showError(label, explanation = '') {
  fill('pulse', label ? pill(label, 'bad') : pill('Live', 'good'));
  fill('alarm', explanation).hidden = !label;
  document.body.classList.toggle('stale', Boolean(label));
  if (label) document.title = `${label} · Baton`;
}

