#include "text/pair_spool.h"

#include <cstring>

#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace weft {
namespace {

// What comes before each text in a spool.
struct SpooledText {
  uint32_t size = 0;
  uint32_t file = 0;
  uint32_t line = 0;
};

void PutSpooledText(absl::string_view text, uint32_t file, uint32_t line, Spool& spool) {
  const SpooledText head = {static_cast<uint32_t>(text.size()), file, line};
  spool.Append({reinterpret_cast<const char*>(&head), sizeof head});
  spool.Append(text);
}

SpooledText TakeSpooledText(absl::string_view& rest, std::string& text) {
  SpooledText head;
  std::memcpy(&head, rest.data(), sizeof head);
  text = std::string(rest.substr(sizeof head, head.size));
  rest.remove_prefix(sizeof head + head.size);
  return head;
}

}  // namespace

PairSpool PairSpool::Of(absl::Span<const TextPair> pairs, std::vector<std::string> files) {
  PairSpool spool("");
  spool.files_ = std::move(files);
  spool.size_ = pairs.size();
  for (const TextPair& pair : pairs) {
    PutSpooledText(pair.source, pair.file, pair.line, spool.sources_);
    spool.AddTarget(pair.target);
  }
  return spool;
}

void PairSpool::AddSource(absl::string_view text, uint32_t line) {
  PutSpooledText(text, files_.size() - 1, line, sources_);
  ++size_;
}

void PairSpool::AddTarget(absl::string_view text) { PutSpooledText(text, 0, 0, targets_); }

absl::Status PairSpool::Close() {
  WEFT_RETURN_IF_ERROR(sources_.Close());
  return targets_.Close();
}

void PairSpool::ForEachBatch(
    absl::FunctionRef<void(absl::Span<const TextPair>, size_t)> visit) const {
  constexpr size_t kBatchPairs = 4096;
  constexpr size_t kBatchBytes = 512 << 10;
  absl::string_view sources = sources_.bytes();
  absl::string_view targets = targets_.bytes();
  std::vector<TextPair> batch;
  for (size_t first = 0; !sources.empty(); first += batch.size()) {
    batch.clear();
    for (size_t bytes = 0; !sources.empty() && batch.size() < kBatchPairs && bytes < kBatchBytes;) {
      TextPair& pair = batch.emplace_back();
      const SpooledText head = TakeSpooledText(sources, pair.source);
      pair.file = head.file;
      pair.line = head.line;
      bytes += head.size + TakeSpooledText(targets, pair.target).size;
    }
    sources_.NoteReadTo(sources.data());
    targets_.NoteReadTo(targets.data());
    visit(batch, first);
  }
}

std::string PairSpool::Place(const TextPair& pair, size_t index) const {
  if (pair.file >= files_.size()) return absl::StrCat("pair ", index + 1);
  return absl::StrCat(files_[pair.file], ":", pair.line);
}

}  // namespace weft
