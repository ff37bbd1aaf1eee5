#ifndef WEFT_MODEL_FOLDER_H_
#define WEFT_MODEL_FOLDER_H_

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/part.h"
#include "model/manifest.h"
#include "text/text_processor.h"
#include "text/vocabulary.h"

namespace weft {

class LoadedParts;
struct PartLoader;

// Maps and verifies one part.
absl::StatusOr<PartReader> OpenPart(const std::filesystem::path& folder,
                                    const Manifest::Part& part);

// Fails unless `out` is absent, empty or a model folder, so that no other file is ever replaced.
// Call it before long work.
absl::Status CheckModelDestination(const std::filesystem::path& out);

// Where a new version of the model `out` is put together: beside it, or inside a mount point.
inline constexpr char kBuildSuffix[] = ".partial";
inline constexpr char kRememberSuffix[] = ".remembering";
std::filesystem::path WorkFolder(const std::filesystem::path& out, absl::string_view suffix);

// Makes that folder the model: in one step, or in a mount point a file at a time.
absl::Status ReplaceModel(const std::filesystem::path& work, const std::filesystem::path& out);

// Waits its turn to change the model's corrections, and returns the descriptor that holds the lock.
// Whoever had it may have swapped in another folder, and then that one is locked instead.
absl::StatusOr<int> LockModelFolder(const std::filesystem::path& folder);

// Writes a model into "OUT.partial", and moves it to OUT when it is whole. The finished parts and
// checkpoints of a run that failed or was killed stay there, and the next run with the same
// options, text and format starts with them.
class FolderWriter {
 public:
  // `start` has no parts yet. Fails if another process is writing to `out`.
  static absl::StatusOr<std::unique_ptr<FolderWriter>> Open(const std::filesystem::path& out,
                                                            Manifest start);
  FolderWriter(const FolderWriter&) = delete;
  FolderWriter& operator=(const FolderWriter&) = delete;
  ~FolderWriter();

  const Manifest& manifest() const { return manifest_; }
  const std::filesystem::path& work_folder() const { return work_; }

  // A part that has this name already is replaced, and keeps its place in the order.
  absl::Status AddPart(const std::string& name, PartFiller fill);

  // Takes a part from another model folder.
  absl::Status CopyPart(const std::filesystem::path& from, const Manifest::Part& part);

  absl::Status AddTuning(const std::string& name, Manifest::Tuning tuning);

  absl::Status Commit();

 private:
  FolderWriter(std::filesystem::path out, std::filesystem::path work, int lock, Manifest start);
  void AdoptEarlierWork();
  absl::Status Record(const Manifest::Part& part);

  std::filesystem::path out_;
  std::filesystem::path work_;
  int lock_;
  Manifest manifest_;
};

// Every model starts with this part: its text processor and vocabularies.
inline constexpr char kTextPart[] = "text";
void SaveTextPart(const TextProcessor& text, const Vocabulary& source_words,
                  const Vocabulary& target_words, const PartWriter& part);

// Adds what a part of any released format holds to `loaded`, by the loader of its name. The text
// part needs none. FAILED_PRECONDITION for another part without a loader, unless it is empty.
absl::Status LoadPart(const std::string& name, const PartReader& part,
                      const std::vector<PartLoader>& loaders, LoadedParts& loaded);

// Writes a model that holds only LMs. `fill_lm_part` writes what the "lm" component loads.
absl::Status SaveLmModel(const std::filesystem::path& out, const TextProcessor& text,
                         const std::string& description, PartFiller fill_lm_part);

}  // namespace weft

#endif  // WEFT_MODEL_FOLDER_H_
