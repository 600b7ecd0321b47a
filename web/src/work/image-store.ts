// The bytes of saved images, under their programs' ids. They are in IndexedDB, since local storage holds only 5 MB.

const DATABASE = "coldfire";
const FORMAT_VERSION = 1;
const STORE = "images";

function transact<T>(mode: IDBTransactionMode, use: (store: IDBObjectStore) => IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(DATABASE, FORMAT_VERSION);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction(STORE, mode);
      const request = use(transaction.objectStore(STORE));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}

export function loadImageBytes(id: string): Promise<Uint8Array | undefined> {
  return transact("readonly", (store) => store.get(id));
}

export async function saveImageBytes(id: string, bytes: Uint8Array): Promise<void> {
  await transact("readwrite", (store) => store.put(bytes, id));
}

export function removeImageBytes(id: string): Promise<void> {
  return transact("readwrite", (store) => store.delete(id));
}
