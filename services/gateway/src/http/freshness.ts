const patienceMs = 500;

/** Waits for a view to catch up, but not for long: with Kafka down, reads answer from what is known. */
export async function briefly(catchingUp: Promise<void>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([
    catchingUp.catch(() => {}),
    new Promise((resolve) => (timer = setTimeout(resolve, patienceMs))),
  ]);
  clearTimeout(timer);
}
