import { provideInfrastructure } from '../harness/global-setup.js';
import { installClients } from './install.js';

export default async function setup() {
  const [installed, infrastructure] = await Promise.allSettled([installClients(), provideInfrastructure()]);
  if (infrastructure.status === 'rejected') throw infrastructure.reason;
  if (installed.status === 'fulfilled') return infrastructure.value;
  await infrastructure.value();
  throw installed.reason;
}
