import { runInThisContext } from "node:vm";
import { BSON, EJSON, ObjectId } from "bson";

// As much of mongoimport and mongosh as a bundle's guide uses. It refuses an
// operator that it does not know, and a second document with one `_id`.

const copy = (document) => BSON.deserialize(BSON.serialize(document));
const at = (document, path: string) =>
  path.split(".").reduce((value, key) => value?.[key], document);
const equal = (a, b) =>
  EJSON.stringify([a ?? null]) === EJSON.stringify([b ?? null]);

const conditions = {
  $ne: (value, given) => !equal(value, given),
  $lte: (value, given) => value <= given,
  $not: (value, { $gt }) => !(value > $gt),
  $exists: (value, given) => (value !== undefined) === given,
};

const matches = (document, filter) =>
  Object.entries(filter).every(([path, wanted]) => {
    const [operator] =
      wanted?.constructor === Object ? Object.keys(wanted) : [];
    return operator
      ? conditions[operator](at(document, path), wanted[operator])
      : equal(at(document, path), wanted);
  });

const updates = {
  $set: (_, given) => given,
  $unset: () => undefined,
  $max: (held, given) => (held == null || given > held ? given : held),
  $addToSet: (held = [], { $each }) => [...new Set([...held, ...$each])],
  $setOnInsert: (held, given, inserted) => (inserted ? given : held),
};

const cursor = (documents) => ({
  hasNext: () => documents.length > 0,
  next: () => documents.shift(),
  toArray: () => documents,
  batchSize: () => cursor(documents),
  sort: (order) =>
    cursor(
      documents.toSorted((a, b) =>
        Object.entries(order).reduce(
          (sign, [key, way]) => sign || (a[key] - b[key]) * Number(way),
          0,
        ),
      ),
    ),
});

export const mongoDatabase = (start: Record<string, object[]>) => {
  const data = copy(start);
  /** Writes left before the connection is lost. */
  let writes = Number.POSITIVE_INFINITY;
  let beforeWrite: (() => void) | undefined;
  const write = () => {
    beforeWrite?.();
    beforeWrite = undefined;
    if (writes-- <= 0) throw new Error("connection lost");
  };
  const getCollection = (name: string) => {
    const found = (filter) =>
      (data[name] ?? []).filter((one) => matches(one, filter));
    const insertOne = (given) => {
      write();
      const document = { _id: new ObjectId(), ...given };
      if (found({ _id: document._id }).length > 0) throw new Error("E11000");
      data[name] = [...(data[name] ?? []), copy(document)];
    };
    return {
      insertOne,
      find: (filter) => cursor(found(filter).map(copy)),
      findOne: (filter) => found(filter).map(copy)[0] ?? null,
      countDocuments: (filter) => found(filter).length,
      drop: () => delete data[name],
      updateOne: (filter, update, { upsert = false } = {}) => {
        write();
        const inserted = upsert && found(filter).length === 0;
        if (inserted) insertOne(filter);
        const [document] = found(filter);
        for (const [operator, fields] of document
          ? Object.entries(update)
          : []) {
          for (const [path, given] of Object.entries(fields)) {
            const [key, ...above] = path.split(".").reverse();
            const parent = above.reduceRight(
              (one, part) => one[part],
              document,
            );
            parent[key] = updates[operator](parent[key], given, inserted);
            if (parent[key] === undefined) delete parent[key];
          }
        }
        return { matchedCount: Number(Boolean(document)) };
      },
    };
  };
  return {
    data,
    getCollection,
    /** Runs the guide's commands, and gives what the shell printed. */
    load: async (
      bundle,
      {
        cutAfter = Number.POSITIVE_INFINITY,
        skip = "",
        atFirstWrite = undefined,
      } = {},
    ) => {
      const imports =
        /^mongoimport .* --drop --collection (\S+) --file (\S+)$/gm;
      for (const [, name, file] of String(bundle.read("README.md")).matchAll(
        imports,
      )) {
        if (file !== skip) data[name] = documentsIn(bundle, file);
      }
      writes = cutAfter;
      beforeWrite = atFirstWrite;
      const printed: string[] = [];
      const shell = {
        db: { getCollection },
        print: (line) => printed.push(line),
      };
      // As in mongosh, the script's value is that of its last expression.
      const run = runInThisContext("({ db, print }, script) => eval(script)");
      await run(shell, String(bundle.read("load.js")));
      return printed.join("\n");
    },
  };
};

export const documentsIn = (bundle, file: string, relaxed = true) =>
  String(bundle.read(file))
    .split("\n")
    .filter(Boolean)
    .map((line) => EJSON.parse(line, { relaxed }));
