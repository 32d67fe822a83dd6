import type { Query } from '../api/request.js';
import type { Overview } from './use-overview.js';

export interface PanelProps {
  overview: Overview;
  /** The address of the traces behind a figure: those of the overview's period and place that match. */
  tracesLink(filters?: Query): string;
}
