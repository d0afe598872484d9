// Times one job of Kuzu's: PACKAGE DATABASE JOB ARGS... Prints the times as JSON.
const [packagePath, path, job, ...args] = process.argv.slice(2);
const kuzu = require(packagePath);
const database = new kuzu.Database(path);
const connection = new kuzu.Connection(database);

// A result that outlives its database crashes the process.
function drain(result) {
  result.getAllSync();
  result.close();
}

const run = (text) => drain(connection.querySync(text));

function time(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function median(statement, rows) {
  const prepared = connection.prepareSync(statement);
  const times = rows.map((row) => time(() => drain(connection.executeSync(prepared, row))));
  return times.sort((a, b) => a - b)[times.length >> 1];
}

const jobs = {
  import: (edges, nodes) => time(() => {
    run("CREATE NODE TABLE N(id INT64 PRIMARY KEY, community INT64)");
    run("CREATE REL TABLE E(FROM N TO N)");
    run(`COPY N(id) FROM (UNWIND range(0, ${Number(nodes) - 1}) AS id RETURN id)`);
    run(`COPY E FROM ${JSON.stringify(edges)} (file_format='csv', header=false, delim=' ')`);
  }),
  louvain: () => time(() => {
    run("CALL project_graph('G', ['N'], ['E'])");
    run("CALL louvain('G') WITH node.id AS id, louvain_id MATCH (n:N {id: id}) SET n.community = louvain_id");
  }),
  neighbors: (...ids) => median("MATCH (a:N {id: $a})-[:E]-(b) RETURN b.id", ids.map((id) => ({ a: Number(id) }))),
  insert: (...ids) => median(
    "MATCH (a:N {id: $a}), (b:N {id: $b}) CREATE (a)-[:E]->(b)",
    ids.slice(1).map((id, i) => ({ a: Number(ids[i]), b: Number(id) })),
  ),
};

console.log(JSON.stringify({ ms: jobs[job](...args) }));
connection.closeSync();
database.closeSync();
