#ifndef WEFT_ENGINES_COMMON_LM_LOADING_H_
#define WEFT_ENGINES_COMMON_LM_LOADING_H_

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "base/storage/part.h"
#include "engines/common/loaded_parts.h"
#include "lm/language_model.h"

namespace weft {

// A model's default LM is added first. A translation model has "word" and "fullibm".
struct NamedLm {
  std::string name;
  std::shared_ptr<const LanguageModel> lm;
};

// Null if the model has no LM of that name and class.
template <typename Lm = LanguageModel>
std::shared_ptr<const Lm> FindLm(const LoadedParts& loaded, absl::string_view name) {
  for (const auto& entry : loaded.All<NamedLm>()) {
    if (entry->name == name) return std::dynamic_pointer_cast<const Lm>(entry->lm);
  }
  return nullptr;
}

// A mixture of a part's own LMs, which is saved without a second copy of them.
struct MixtureRecipe {
  std::vector<double> weights;  // As for MixtureLm::SetWeights(). Empty: there is no mixture.
  // The LMs to mix. If empty, all that predict words, in the order in which they load.
  std::vector<LmForm> forms = {};
};

// Writes the "lm" part; the first LM is the default.
void SaveLmPart(absl::Span<const LanguageModel* const> lms, const PartWriter& part,
                const MixtureRecipe& mixture = {});

// Adds each LM, and its feature, under the name of its form. The simpler forms of a class LM and
// the LMs inside a mixture are added too; a second of one form is "word2".
absl::Status LoadLmPart(const PartReader& part, LoadedParts& loaded);

// Adds an ARPA file as the LM "word".
absl::Status LoadArpaInto(const std::filesystem::path& path, LoadedParts& loaded);

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_LM_LOADING_H_
