// What a page keeps in IndexedDB.

/** @template Result @param {IDBRequest<Result>} request @returns {Promise<Result>} */
export const answered = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/**
 * Gives the one function by which a database is read and written.
 * @param {string} name @param {Record<string, IDBObjectStoreParameters>} layout Its stores.
 */
export function database(name, layout) {
  /** @type {Promise<IDBDatabase> | null} */
  let opening = null;

  async function open() {
    const request = indexedDB.open(name, 1);
    request.onupgradeneeded = () => {
      for (const [store, keys] of Object.entries(layout))
        request.result.createObjectStore(store, keys);
    };
    return answered(request);
  }

  /**
   * Resolves once all that `work` wrote is stored, and throws if any of it is not.
   * @template Result
   * @param {(stores: Record<string, IDBObjectStore>) => Promise<Result> | Result} work
   * @param {IDBTransactionDurability} [durability]
   */
  async function transact(work, durability = "relaxed") {
    let transaction;
    // A browser closes the connection of a page that has slept, or whose data was cleared.
    for (let tries = 2; !transaction; tries -= 1) {
      try {
        opening ??= open();
        transaction = (await opening).transaction(Object.keys(layout), "readwrite", { durability });
      } catch (error) {
        opening = null;
        if (tries === 1) throw error;
      }
    }
    const begun = transaction;
    const ended = new Promise((resolve) => {
      begun.oncomplete = () => resolve(null);
      begun.onabort = () => resolve(begun.error ?? new Error("The write was abandoned"));
    });
    const stores = Object.fromEntries(
      Object.keys(layout).map((name) => [name, begun.objectStore(name)]),
    );
    let result;
    try {
      result = await work(stores);
    } catch (error) {
      if (!begun.error) begun.abort();
      throw error;
    }
    const failure = await ended;
    if (failure) throw failure;
    return result;
  }
  return transact;
}
