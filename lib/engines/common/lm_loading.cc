#include "engines/common/lm_loading.h"

#include <memory>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "decode/lm_scorer.h"
#include "lm/arpa.h"
#include "lm/class_lm.h"
#include "lm/mixture_lm.h"

namespace weft {
namespace {

constexpr char kMixtureWeights[] = "mixture-weights";
constexpr char kMixtureForms[] = "mixture-forms";

void AddNamedLm(const std::shared_ptr<const LanguageModel>& lm, bool by_default,
                LoadedParts& loaded) {
  const absl::string_view form = LmFormName(lm->form());
  std::string name(form);
  for (int i = 2; FindLm(loaded, name) != nullptr; ++i) name = absl::StrCat(form, i);
  loaded.Add(NamedLm{name, lm});
  FeatureInfo feature = {
      absl::StrCat(name, "Lm"),
      absl::StrCat("Log probability of the target under the ", lm->order(), "-gram ", form, " LM"),
      by_default};
  feature.name[0] = absl::ascii_toupper(feature.name[0]);
  loaded.Add<Scorer>(MakeLmScorer(std::move(feature), lm, loaded.target_words));
}

void AddSimplerForms(const LanguageModel& lm, LoadedParts& loaded) {
  if (lm.class_lm() != &lm) return;
  for (const LmForm form : {LmForm::kClass, LmForm::kStream}) {
    if (form >= lm.form()) continue;
    AddNamedLm(std::make_shared<ClassLm>(lm.class_lm()->InSimplerForm(form)), false, loaded);
  }
}

absl::Status AddOwnMixture(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(const Array<double> weights, part.Get<double>(kMixtureWeights));
  MixtureLm::Parts parts;
  for (const auto& entry : loaded.All<NamedLm>()) {
    if (entry->lm->form() != LmForm::kStream) parts.push_back(entry->lm);
  }
  if (part.Has(kMixtureForms)) {
    WEFT_ASSIGN_OR_RETURN(const Array<LmForm> forms, part.Get<LmForm>(kMixtureForms));
    parts.clear();
    for (const LmForm form : forms) {
      parts.push_back(form < LmForm::kMixture ? FindLm(loaded, LmFormName(form)) : nullptr);
      if (parts.back() == nullptr) return part.Damaged(kMixtureForms);
    }
  }
  absl::StatusOr<MixtureLm> mixture = MixtureLm::Create(std::move(parts));
  if (!mixture.ok() || !mixture->SetWeights(weights).ok()) return part.Damaged(kMixtureWeights);
  AddNamedLm(std::make_shared<MixtureLm>(*std::move(mixture)), false, loaded);
  return absl::OkStatus();
}

}  // namespace

void SaveLmPart(absl::Span<const LanguageModel* const> lms, const PartWriter& part,
                const MixtureRecipe& mixture) {
  for (size_t i = 0; i < lms.size(); ++i) lms[i]->Save(part.Scope(absl::StrCat(i)));
  if (!mixture.weights.empty()) part.Put(kMixtureWeights, mixture.weights);
  if (!mixture.forms.empty()) part.Put(kMixtureForms, mixture.forms);
}

absl::Status LoadLmPart(const PartReader& part, LoadedParts& loaded) {
  for (int i = 0; i == 0 || part.Has(absl::StrCat(i)); ++i) {
    WEFT_ASSIGN_OR_RETURN(const auto lm, LanguageModel::Load(part.Scope(absl::StrCat(i))));
    AddNamedLm(lm, true, loaded);
    AddSimplerForms(*lm, loaded);
    if (const auto* mixture = dynamic_cast<const MixtureLm*>(lm.get())) {
      for (const auto& inner : mixture->parts()) AddNamedLm(inner, true, loaded);
    }
  }
  return part.Has(kMixtureWeights) ? AddOwnMixture(part, loaded) : absl::OkStatus();
}

absl::Status LoadArpaInto(const std::filesystem::path& path, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(WordLm lm, ReadArpa(path));
  AddNamedLm(std::make_shared<WordLm>(std::move(lm)), true, loaded);
  return absl::OkStatus();
}

}  // namespace weft
