#ifndef WEFT_MODEL_FOLDER_H_
#define WEFT_MODEL_FOLDER_H_

#include <filesystem>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/part.h"
#include "model/manifest.h"
#include "model/replacement.h"
#include "text/text_processor.h"
#include "text/vocabulary.h"

namespace weft {

class LoadedParts;
struct PartLoader;

// Maps and verifies one part.
absl::StatusOr<PartReader> OpenPart(const std::filesystem::path& folder,
                                    const Manifest::Part& part);

// Writes one part into a folder, and returns its entry for the manifest.
absl::StatusOr<Manifest::Part> WritePart(const std::filesystem::path& folder,
                                         const std::string& name, PartFiller fill);

// Writes a model into "OUT.partial", and moves it to OUT when it is whole. The finished parts and
// checkpoints of a run that failed or was killed stay there, and the next run with the same
// options, text and format starts with them.
class FolderWriter {
 public:
  using Change = absl::FunctionRef<absl::Status(FolderWriter&)>;

  // `start` has no parts yet. Fails if another process is writing to `out`.
  static absl::StatusOr<std::unique_ptr<FolderWriter>> Open(const std::filesystem::path& out,
                                                            Manifest start);
  FolderWriter(const FolderWriter&) = delete;
  FolderWriter& operator=(const FolderWriter&) = delete;
  ~FolderWriter();

  const Manifest& manifest() const { return manifest_; }
  const std::filesystem::path& work_folder() const { return work_; }

  // A part that has this name already is replaced, and keeps its place in the order.
  absl::Status AddPart(const std::string& name, PartFiller fill, uint64_t inputs = 0);

  // Takes a part from another model folder.
  absl::Status CopyPart(const std::filesystem::path& from, const Manifest::Part& part);

  absl::Status AddTuning(const std::string& name, Manifest::Tuning tuning);

  absl::Status RemovePart(const std::string& name);

  // Removes the part and all that came after it, with every tuning.
  absl::Status GoBackBefore(const std::string& name);

  void SetForgotten(std::set<uint64_t> hashes) { manifest_.forgotten = std::move(hashes); }

  // Nobody can change the model at `out` between the start of `last_change` and its replacement.
  absl::Status Commit(Change last_change);

 private:
  FolderWriter(std::filesystem::path out, std::filesystem::path work, FolderLock lock,
               Manifest start);
  void AdoptEarlierWork();
  absl::Status Record(const Manifest::Part& part);

  std::filesystem::path out_;
  std::filesystem::path work_;
  FolderLock lock_;
  Manifest manifest_;
};

// Every model starts with this part: its text processor and vocabularies.
inline constexpr char kTextPart[] = "text";
void SaveTextPart(const TextProcessor& text, const Vocabulary& source_words,
                  const Vocabulary& target_words, const PartWriter& part);

// Reads a model's text part alone.
struct TextPart {
  TextProcessor text;
  std::vector<Term> glossary;
  Vocabulary source_words;
  Vocabulary target_words;
};
absl::StatusOr<TextPart> ReadTextPart(const std::filesystem::path& folder,
                                      const Manifest& manifest);

// Adds what a part of any released format holds to `loaded`, by the loader of its name. The text
// part needs none. FAILED_PRECONDITION for another part without a loader, unless it is empty.
absl::Status LoadPart(const std::string& name, const PartReader& part,
                      const std::vector<PartLoader>& loaders, LoadedParts& loaded);

// Writes a model that holds only LMs. `fill_lm_part` writes what the "lm" component loads.
absl::Status SaveLmModel(const std::filesystem::path& out, const TextProcessor& text,
                         const std::string& description, PartFiller fill_lm_part);

}  // namespace weft

#endif  // WEFT_MODEL_FOLDER_H_
