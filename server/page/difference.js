// Where a runner-up differs from the best translation.

// Past this many pairs of words, all between the first and the last difference is marked.
const MOST_PAIRS = 1e6;

// For each of `words`, its position in `best`, or -1: a longest common subsequence.
function commonWords(words, best) {
  const places = words.map(() => -1);
  let [start, end, bestEnd] = [0, words.length, best.length];
  for (; start < Math.min(end, bestEnd) && words[start] === best[start]; ++start) places[start] = start;
  while (start < Math.min(end, bestEnd) && words[end - 1] === best[bestEnd - 1]) places[--end] = --bestEnd;
  const [rows, columns] = [end - start, bestEnd - start];
  if (rows * columns > MOST_PAIRS) return places;
  const same = (i, j) => words[start + i] === best[start + j];
  const longest = Array.from({length: rows + 1}, () => new Uint16Array(columns + 1));
  for (let i = rows - 1; i >= 0; --i) {
    for (let j = columns - 1; j >= 0; --j) {
      longest[i][j] = same(i, j) ? longest[i + 1][j + 1] + 1 :
                                   Math.max(longest[i + 1][j], longest[i][j + 1]);
    }
  }
  for (let i = 0, j = 0; i < rows && j < columns;) {
    if (same(i, j)) {
      places[start + i++] = start + j++;
    } else if (longest[i + 1][j] >= longest[i][j + 1]) {
      ++i;
    } else {
      ++j;
    }
  }
  return places;
}

// The classes of each word: "differs", or "gap-before" and "gap-after" beside words left out.
export function markDifferences(words, best) {
  const places = commonWords(words, best);
  return places.map((place, i) => {
    if (place < 0) return ['differs'];
    const before = i === 0 ? place > 0 : places[i - 1] >= 0 && places[i - 1] < place - 1;
    const after = i === words.length - 1 && place < best.length - 1;
    return [...before ? ['gap-before'] : [], ...after ? ['gap-after'] : []];
  });
}
