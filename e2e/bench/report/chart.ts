import { median, rounded } from './report.ts';

export interface Panel {
  title: string;
  note: string;
  bars: { label: string; values: number[]; ours: boolean }[];
}

const COLUMNS = 2;
const [PANEL_WIDTH, LABEL_WIDTH, BAR_WIDTH] = [450, 135, 220];
const [MARGIN, HEADING, ROW] = [20, 46, 24];

function drawPanel({ title, note, bars }: Panel): string {
  const largest = Math.max(...bars.flatMap((bar) => bar.values));
  const x = (value: number): number => Math.round(LABEL_WIDTH + (Math.max(0, value) / largest) * BAR_WIDTH);
  const rows = bars.map(({ label, values, ours }, index) => {
    const [middle, low, high] = [median(values), Math.min(...values), Math.max(...values)];
    return `<g transform="translate(0 ${HEADING + index * ROW})">
<text x="${LABEL_WIDTH - 8}" y="13" text-anchor="end">${label}</text>
<rect x="${LABEL_WIDTH}" width="${Math.max(1, x(middle) - LABEL_WIDTH)}" height="17" rx="2" fill="${ours ? '#3b82f6' : '#b6bec9'}"/>
<path d="M${x(low)} 5v7m0-3.5H${x(high)}m0-3.5v7" stroke="#1f2937" fill="none"/>
<text x="${x(high) + 6}" y="13">${rounded(middle)}</text></g>`;
  });
  return `<text y="14" font-size="15" font-weight="600">${title}</text>
<text y="32" fill="#5b6472">${note}</text>${rows.join('')}`;
}

/** Bars from zero for the medians, with whiskers from the lowest run to the highest. */
export function drawChart(panels: Panel[]): string {
  const panelHeight = HEADING + Math.max(...panels.map((panel) => panel.bars.length)) * ROW + MARGIN;
  const width = MARGIN + Math.min(COLUMNS, panels.length) * PANEL_WIDTH;
  const height = MARGIN + Math.ceil(panels.length / COLUMNS) * panelHeight;
  const drawn = panels.map((panel, index) => {
    const [left, top] = [(index % COLUMNS) * PANEL_WIDTH, Math.floor(index / COLUMNS) * panelHeight];
    return `<g transform="translate(${MARGIN + left} ${MARGIN + top})">${drawPanel(panel)}</g>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="#1f2937">
<title>Roomcast beside its peers: medians, with the lowest and highest run</title>
<rect width="100%" height="100%" fill="#fff"/>
${drawn.join('\n')}
</svg>
`;
}
