import { Download } from 'lucide-react';
import { type Query, withQuery } from '../api/request.js';

/** Plain links, so that the browser streams a long log to disk and reports a download that is cut short. */
export function ExportButtons({ period }: { period: Query }) {
  return (
    <a
      className="button"
      href={withQuery('/v1/audit/export', { format: 'csv', ...period })}
      download
      title="Every entry between the chosen dates"
    >
      <Download />
      Export CSV
    </a>
  );
}
