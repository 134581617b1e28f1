// The live plots. The node keeps no history: a point is the difference between two replies.

const WINDOW_MILLIS = 120_000;
const MIN_WINDOW_MILLIS = 30_000;

/** No line joins replies that lie further apart. */
const GAP_MILLIS = 5000;

const PLOTS = {
  changes: { format: rate, least: 2, series: { sent: 'sentChanges', received: 'receivedChanges' } },
  traffic: { format: bytes, least: 1000, series: { sent: 'sentBytes', received: 'receivedBytes' } },
  latency: { format: millis, least: 0.2, series: { mean: 'latency' } },
};

const ofApplications = (status, name) => sum(status.applications, each => each.metrics[name]);

/** A rate is null where it is unknown: at the first reply, after a gap, a restart or a reset. */
function point(before, status, at) {
  const elapsed = before ? status.uptimeMillis - before.uptimeMillis : 0;
  const perSecond = read => {
    const rise = elapsed > 0 && elapsed < GAP_MILLIS ? read(status) - read(before) : -1;
    return rise < 0 ? null : (1000 * rise) / elapsed;
  };
  const confirmed = perSecond(s => s.metrics['baton.acknowledgements']);
  const waited = perSecond(s => s.metrics['baton.acknowledgement.seconds']);
  return {
    at,
    sentChanges: perSecond(s => ofApplications(s, 'baton.sent.changes')),
    receivedChanges: perSecond(s => ofApplications(s, 'baton.received.changes')),
    sentBytes: perSecond(s => s.metrics['baton.sent.bytes']),
    receivedBytes: perSecond(s => s.metrics['baton.received.bytes']),
    latency: confirmed && waited !== null ? (1000 * waited) / confirmed : null,
  };
}

function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 3, 4, 6, 8, 10].find(step => step * power >= value);
}

function shape(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children);
  return element;
}

/** Returns the area and the line of one series. A value with no neighbour becomes a dot. */
function curve(points, key, tone, x, y) {
  const runs = [[]];
  for (const each of points) {
    if (each[key] === null) runs.push([]);
    else runs.at(-1).push([x(each.at).toFixed(2), y(each[key]).toFixed(2)]);
  }
  const drawn = runs.filter(run => run.length);
  const areas = drawn.map(run => `M${run[0][0]},100L${run.join('L')}V100Z`);
  const lines = drawn.map(run => `M${run.join('L')}h0`);
  return [
    shape('path', { class: `area ${tone}`, d: areas.join('') }),
    shape('path', { class: `line ${tone}`, d: lines.join('') }),
  ];
}

function drawPlots(points, now) {
  const width = Math.max(MIN_WINDOW_MILLIS, Math.min(WINDOW_MILLIS, now - points[0].at));
  const shown = points.filter(each => now - each.at <= width);
  const x = at => 100 - (100 * (now - at)) / width;
  const tones = ['first', 'second'];
  for (const [id, { format, least, series }] of Object.entries(PLOTS)) {
    const keys = Object.values(series);
    const top = roundUp(Math.max(least, ...shown.flatMap(each => keys.map(key => each[key] ?? 0))));
    const legend = Object.entries(series).map(([label, key], i) => {
      const latest = shown.findLast(each => each[key] !== null);
      return h(`div.${tones[i]}`, h('b', latest ? format(latest[key]) : '–'), h('small', label));
    });
    const picture = shape(
      'svg',
      { viewBox: '0 0 100 100', preserveAspectRatio: 'none', 'aria-hidden': true },
      shape('path', { class: 'grid', d: 'M0,0H100M0,50H100M0,100H100' }),
      ...keys.flatMap((key, i) => curve(shown, key, tones[i], x, value => 100 - (100 * value) / top)),
    );
    const canvas = h(
      'div.canvas',
      picture,
      h('div.axis.y', h('span', format(top)), h('span', format(top / 2)), h('span', '0')),
      h('div.axis', h('span', `${span(width)} ago`), h('span', 'now')),
    );
    fill(id, document.getElementById(id).firstChild, h('div.legend', ...legend), canvas);
  }
}

