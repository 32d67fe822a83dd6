import { feedbackRoutes } from '../feedback/routes.js';
import type { App, Routes } from '../gateway.js';
import { otlpRoutes } from '../otlp/routes.js';
import { createIntake } from './intake.js';
import { nativeRoutes } from './native-routes.js';

/** Every way in over HTTP. They are registered together because they share a key's limits. */
export const ingestRoutes: Routes = (app, gateway) => {
  const intake = createIntake(gateway);
  nativeRoutes(app, intake);
  feedbackRoutes(app, gateway, intake);
  // A scope of its own keeps OTLP's parser and its error bodies from the rest.
  app.register(async (scope) => otlpRoutes(scope as App, intake));
};
