// Labels wait on the phone until the server has them, so closing the page cannot lose one.

import { $, counted, show } from "./dom.js";
import { call, isTemporary } from "./requests.js";

const PATIENCE_MS = 3000;

// Each user has their own queue, so that nobody's answers are sent in another's name.
const queueName = () => `queue of ${localStorage.user}`;
export const queued = () => JSON.parse(localStorage[queueName()] ?? "[]");

let hasFailed = false;
let lastJob = Promise.resolve();

const inTurn = (job) => (lastJob = lastJob.catch(() => null).then(job));

export function showQueue() {
  const labels = counted(queued().length, "label");
  show($("#queued"), queued().length ? (hasFailed ? `${labels} will be sent when the server can be reached.` : `Sending ${labels}…`) : "");
}

function keep(entries) {
  localStorage[queueName()] = JSON.stringify(entries);
  showQueue();
}

function remove(entries) {
  const gone = entries.map((entry) => JSON.stringify(entry));
  keep(queued().filter((entry) => !gone.includes(JSON.stringify(entry))));
}

/** On a slow connection this returns while the label is still on its way. */
export async function send(path, body) {
  const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
  keep([...queued(), { path, body: { ...body, id, time: new Date().toISOString() } }]);
  const flushed = flush();
  const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, "slow"));
  if ((await Promise.race([flushed, patience])) === "slow") flushed.catch((error) => show($("#message"), error.message));
}

/** Sending one twice does no harm: the server knows a label by its id. */
export const flush = () => inTurn(async () => {
  for (const entry of queued()) {
    try {
      await call("POST", entry.path, entry.body);
      hasFailed = false;
      remove([entry]);
    } catch (error) {
      hasFailed = isTemporary(error) || error.status === 401;
      if (hasFailed) return showQueue();
      remove([entry]);
      throw new Error(`“${entry.body.activity}” was not stored. ${error.message}`);
    }
  }
});

/** Nothing is sent during the deletion. The waiting labels go only if it succeeds. */
export const deleteWithQueue = (deletion) => inTurn(async () => {
  const waiting = queued();
  await deletion();
  remove(waiting);
});
