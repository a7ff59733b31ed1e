// Questions to Python, which computes every number.

export function ask(question, message = {}) {
  return post(question, JSON.stringify(message), { "Content-Type": "application/json" });
}

export function upload(file) {
  return post("upload", file, {
    "Content-Type": "application/octet-stream",
    "X-File-Name": encodeURIComponent(file.name),
  });
}

/** Send the files of one shapefile together, given by their suffixes. */
export async function uploadShapefile(name, files) {
  const parts = {};
  for (const [suffix, file] of Object.entries(files)) parts[suffix] = await inBase64(file);
  return ask("shapefile", { name, parts });
}

function inBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
}

async function post(question, body, headers) {
  let response;
  try {
    response = await fetch(`api/${question}`, { method: "POST", body, headers });
  } catch {
    throw new Error("crabgeo does not answer. Is the explorer still running in its terminal?");
  }
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { place: answer.place });
  return answer;
}
