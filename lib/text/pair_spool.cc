#include "text/pair_spool.h"

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "text/spooled_value.h"

namespace weft {
namespace {

// What comes before each source in a spool. Its context and its file's name follow it.
struct SpooledHead {
  uint32_t file = 0;
  uint32_t line = 0;
  int32_t count = kNoCount;
};

void PutSpooledSource(absl::string_view text, const TextPair& pair, Spool& spool) {
  SpoolValue(SpooledHead{pair.file, pair.line, pair.use.count}, spool);
  SpoolText(text, spool);
  SpoolText(pair.use.context, spool);
  SpoolText(pair.file_name, spool);
}

}  // namespace

PairSpool PairSpool::Of(absl::Span<const TextPair> pairs, std::vector<std::string> files) {
  PairSpool spool("");
  spool.files_ = std::move(files);
  for (const TextPair& pair : pairs) spool.Add(pair);
  return spool;
}

void PairSpool::AddSource(absl::string_view text, uint32_t line) {
  PutSpooledSource(text, {"", "", static_cast<uint32_t>(files_.size() - 1), line}, sources_);
  ++size_;
}

void PairSpool::AddTarget(absl::string_view text) { SpoolText(text, targets_); }

void PairSpool::Add(const TextPair& pair) {
  PutSpooledSource(pair.source, pair, sources_);
  ++size_;
  AddTarget(pair.target);
}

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
      const auto head = TakeValue<SpooledHead>(sources);
      pair.source = std::string(TakeText(sources));
      pair.target = std::string(TakeText(targets));
      pair.file = head.file;
      pair.line = head.line;
      pair.use = {std::string(TakeText(sources)), head.count};
      pair.file_name = std::string(TakeText(sources));
      bytes += pair.source.size() + pair.target.size() + pair.use.context.size();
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

std::string PairSpool::FileName(const TextPair& pair) const {
  if (!pair.file_name.empty() || pair.file >= files_.size()) return pair.file_name;
  const std::string& path = files_[pair.file];
  return path.substr(path.find_last_of("/\\") + 1);
}

}  // namespace weft
