// Runs the module that wasm.rs builds.
const code = new WebAssembly.Module(require("fs").readFileSync(process.argv[2]));
const done = new WebAssembly.Instance(code).exports.jobs_done();
console.log(`${done} of 3 jobs are done on wasm32`);
process.exit(done === 3 ? 0 : 1);
