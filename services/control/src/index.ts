import type { StartService } from '@andon/service';
import { controlProcessor } from './processor.js';

export { controlProcessor };

export const start: StartService = async ({ stream }) => {
  await stream.process(controlProcessor);
  return {};
};
