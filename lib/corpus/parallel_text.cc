#include "corpus/parallel_text.h"

#include <filesystem>
#include <utility>

#include "base/status.h"
#include "corpus/corpus_file.h"
#include "corpus/corpus_folder.h"
#include "corpus/formats/formats.h"

namespace weft {
namespace {

absl::Status ReadCorpusPath(const std::string& path, const CorpusRequest& request,
                            PairSpool& text) {
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
    return ReadCorpusFolder(path, nullptr, request, text);
  }
  WEFT_ASSIGN_OR_RETURN(std::unique_ptr<ByteStream> bytes, OpenBytes(path));
  const std::string name = bytes->name();
  WEFT_ASSIGN_OR_RETURN(CorpusFile file, CorpusFile::Open(std::move(bytes), text.folder()));
  if (file.IsFolder()) return ReadCorpusFolder(name, &*file.archive, request, text);
  PairSink sink(name, request, text);
  const absl::Status status = std::move(file).Read(/*named=*/true, sink);
  return absl::IsFailedPrecondition(status) ? absl::InvalidArgumentError(status.message()) : status;
}

absl::StatusOr<PairSpool> ReadPairs(const CorpusRequest& request,
                                    const std::filesystem::path& folder) {
  PairSpool text(folder);
  if (!request.source.empty() || !request.target.empty()) {
    WEFT_RETURN_IF_ERROR(
        ReadAlignedFiles(request.source, request.target, OpenBytes, request.input, text));
  }
  for (const std::string& path : request.paths) {
    WEFT_RETURN_IF_ERROR(ReadCorpusPath(path, request, text));
  }
  WEFT_RETURN_IF_ERROR(text.Close());
  return text;
}

}  // namespace

absl::StatusOr<PairSpool> SpoolCorpus(const CorpusRequest& request,
                                      const std::filesystem::path& folder) {
  CorpusRequest for_training = request;
  if (!request.is_glossary) for_training.input.bad_lines = BadLines::kSkipFew;
  return ReadPairs(for_training, folder);
}

absl::StatusOr<PairSpool> SpoolLinePairs(const std::string& source_path,
                                         const std::string& target_path,
                                         const InputOptions& options,
                                         const std::filesystem::path& folder) {
  return SpoolCorpus({source_path, target_path, {}, "", "", options}, folder);
}

absl::StatusOr<ParallelText> ReadCorpus(const CorpusRequest& request) {
  WEFT_ASSIGN_OR_RETURN(const PairSpool spool, ReadPairs(request, ""));
  ParallelText text = {spool.files(), {}};
  text.pairs.reserve(spool.size());
  spool.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
    for (const TextPair& pair : pairs)
      text.pairs.emplace_back(pair).file_name = spool.FileName(pair);
  });
  return text;
}

absl::string_view BilingualFormat(absl::string_view start) {
  if (LooksLikeMo(start)) return "MO";
  return LooksLikePo(start) ? "PO" : BilingualXmlFormat(start);
}

}  // namespace weft
