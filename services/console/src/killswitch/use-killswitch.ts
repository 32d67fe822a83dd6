import type { Actor } from '@andon/schemas/audit';
import type { KillSwitchScope } from '@andon/schemas/killswitch';
import { useQuery } from '@tanstack/react-query';
import { live } from '../api/client.js';
import { request } from '../api/request.js';
import { useChange } from '../api/use-change.js';

export interface EngagedSwitch {
  scope: KillSwitchScope;
  reason: string | null;
  engaged_by: Actor;
  engaged_at: string;
}

const path = '/v1/control/killswitch';
const touched = ['killswitch', 'audit'];

export const useKillSwitch = () =>
  useQuery({
    queryKey: ['killswitch'],
    queryFn: () => request<{ active: boolean; switches: EngagedSwitch[] }>('GET', path),
    ...live,
    refetchIntervalInBackground: true,
  });

export interface SwitchRequest {
  scope: KillSwitchScope;
  reason?: string;
}

export const useEngage = () =>
  useChange(touched, (body: SwitchRequest) => request('POST', `${path}/enable`, { body }));

export const useRelease = () =>
  useChange(touched, (body: SwitchRequest) => request('POST', `${path}/disable`, { body }));
