#include "tests/fuzz/forged_model.h"

#include <algorithm>
#include <cstring>
#include <set>

#include "absl/strings/match.h"
#include "base/hash.h"
#include "engines/common/lm_loading.h"
#include "engines/registry/components.h"
#include "lm/class_lm.h"
#include "lm/mixture_lm.h"
#include "lm/word_lm.h"
#include "model/folder.h"
#include "model/model.h"
#include "tests/fuzz/fuzz.h"
#include "text/memory/recaller.h"

namespace weft {
namespace {

// A part's index, declared apart from the code under test.
struct StoredEntry {
  uint64_t offset;
  uint64_t bytes;
  uint32_t element_size;
  uint32_t name_size;
};

template <typename T>
T StoredAt(const std::string& file, size_t at) {
  T value = {};
  std::memcpy(&value, &file.at(at), sizeof value);
  return value;
}

template <typename T>
void AppendStored(const T& value, std::string& file) {
  file.append(reinterpret_cast<const char*>(&value), sizeof value);
}

std::vector<ForgedModel::StoredArray> UnpackPart(const std::string& file) {
  std::vector<ForgedModel::StoredArray> arrays;
  const size_t footer = file.size() - 16;
  for (auto at = StoredAt<uint64_t>(file, footer); at < footer;) {
    const auto entry = StoredAt<StoredEntry>(file, at);
    arrays.push_back({file.substr(at + sizeof entry, entry.name_size), entry.element_size,
                      file.substr(entry.offset, entry.bytes)});
    at += sizeof entry + entry.name_size;
  }
  return arrays;
}

std::string PackPart(const std::vector<ForgedModel::StoredArray>& arrays) {
  std::string file;
  std::string index;
  for (const auto& [name, element_size, bytes] : arrays) {
    file.append(-file.size() % 64, '\0');
    AppendStored(
        StoredEntry{file.size(), bytes.size(), element_size, static_cast<uint32_t>(name.size())},
        index);
    index += name;
    file += bytes;
  }
  AppendStored(uint64_t{file.size()}, index);
  return file + index + "WEFTPART";
}

ForgedModel UnpackModel(const std::string& folder) {
  ForgedModel model = {Must(ReadManifest(folder)), {}};
  for (const Manifest::Part& part : model.manifest.parts) {
    model.parts.push_back({part.name, UnpackPart(ReadBytes(folder + "/" + part.name + ".part"))});
  }
  return model;
}

// Only the part `last`, and those that it needs.
ForgedModel CutDownTo(size_t last, ForgedModel model) {
  std::set<std::string> needed = {kTextPart, model.parts[last].name};
  for (size_t i = model.parts.size(); i-- > 1;) {
    if (needed.count(model.parts[i].name) == 0) {
      model.parts.erase(model.parts.begin() + i);
    } else {
      for (const Stage& stage : StagesOf(Components())) {
        if (stage.name == model.parts[i].name)
          needed.insert(stage.needs.begin(), stage.needs.end());
      }
      if (model.parts[i].name == "crf") needed.insert("lm");  // Its engine does.
    }
  }
  return model;
}

// With weights for each class, over LMs with different words.
std::string SaveAMixture(const Model& translation) {
  const Corpus text = MakeCorpus({"la fille dort", "le chat dort"});
  const auto other = std::make_shared<WordLm>(Must(WordLm::Estimate(text, {}, 1)));
  MixtureLm mixture = Must(MixtureLm::Create({other, FindLm(translation.loaded(), "fullibm")}));
  const std::vector<double> weights(2 * mixture.class_lm()->classes().size(), 1);
  FUZZ_CHECK(mixture.SetWeights(weights).ok());
  const auto fill = [&](const PartWriter& part) {
    SaveLmPart({&mixture}, part);
    return absl::OkStatus();
  };
  const TextProcessor processor =
      Must(TextProcessor::Train({"fr", "fr", true}, {}, {{"la fille", "elle"}}, 1));
  FUZZ_CHECK(SaveLmModel(ScratchPath("mixture"), processor, "", fill).ok());
  return ScratchPath("mixture");
}

constexpr char kForgedSource[] = "The girl finds a green house, the <b>cat</b> sees \"boats\".";
constexpr char kForgedTarget[] = "La fille trouve une maison verte, le chat voit des bateaux.";

void UseEngine(const Model& model, const std::string& engine) {
  const auto translate = [&](const char* text, const TranslateOptions& options) {
    const absl::StatusOr<TranslateResult> result = model.Translate(text, options);
    if (!Accepted(result.status())) return;
    FUZZ_CHECK(!result->nbest.empty());
    for (const Translation& out : result->nbest) {
      FUZZ_CHECK(CheckLinks(out.links, out.source_tokens.size(), out.target_tokens.size()).ok());
    }
  };
  TranslateOptions options;
  options.engine = engine;
  options.search.nbest = 2;
  options.search.beam = engine == "combined" ? 16 : 3;  // That one reranks only from 16 up.
  options.search.max_lattice_arcs = 20'000;
  translate(kForgedSource, options);
  options.search.reordering = engine == "fst" ? Reordering::kSource : Reordering::kOutput;
  options.want_lattice = engine == "fst" || engine == "crf";
  if (engine != "combined") translate("A red boat", options);
  options.input_is_lattice = true;
  translate("0 1 the\n0 1 a 0.5\n1 2 cat\n2\n", options);
}

void UseScorers(const Model& model) {
  ScoreOptions options;
  for (const FeatureInfo& feature : model.info().features) options.features.push_back(feature.name);
  const auto list = model.Score(kForgedSource, {{kForgedTarget, {}, {}, {}}}, options);
  if (!Accepted(list.status())) return;
  FUZZ_CHECK(list->candidates.at(0).values.size() == list->features.size());
}

void UseLms(const Model& model) {
  for (const LmInfo& lm : model.info().lms) {
    LmOptions options;
    options.lm = lm.name;
    const LmResult result = Must(model.QueryLm({{kForgedTarget, ""}}, options).at(0));
    FUZZ_CHECK(result.tokens.size() == result.token_count);
    FUZZ_CHECK(!Must(model.PredictNext("la fille", 3, options)).empty());
  }
}

void UseMemory(const LoadedParts& loaded) {
  const auto memory = loaded.Find<TranslationMemory>();
  if (memory == nullptr || !memory->pairs) return;
  const Recaller recaller(loaded.text, *memory, nullptr);
  recaller.RecallText(loaded.text.Prepare(kForgedSource));
  std::vector<StoredPair> pairs;
  memory->pairs->ForEach([&](const StoredPair& pair) { pairs.push_back(pair); }).IgnoreError();
  if (!pairs.empty()) recaller.RecallText(loaded.text.Prepare(pairs.back().source));
}

}  // namespace

const std::vector<ForgedModel>& ForgedModel::Originals() {
  static const std::vector<ForgedModel> originals = [] {
    const std::string folder = SourcePath("tests/models/format-1/");
    std::vector<ForgedModel> all = {
        UnpackModel(folder + "compact-lm"),
        UnpackModel(SaveAMixture(*Must(Model::Load(folder + "translation"))))};
    for (const char* format : {"format-1", "format-2"}) {
      const ForgedModel whole = UnpackModel(SourcePath("tests/models/") + format + "/translation");
      for (size_t i = 0; i < whole.parts.size(); ++i) all.push_back(CutDownTo(i, whole));
    }
    all.push_back(UnpackModel(SourcePath("tests/models/format-2/quantized-lms")));
    all.push_back(UnpackModel(SourcePath("tests/models/format-2/compact-lm")));
    return all;
  }();
  return originals;
}

std::string ForgedModel::Write(Tamper tamper) const {
  std::string folder = ScratchPath("forged");
  std::filesystem::create_directory(folder);
  Manifest summed = manifest;
  summed.parts.clear();
  for (const Part& part : parts) {
    std::string file = PackPart(part.arrays);
    tamper(part.name, file);
    ScratchFile("forged/" + part.name + ".part", file);
    summed.parts.push_back({part.name, {file.size(), HashBytes(file)}});
  }
  FUZZ_CHECK(WriteManifest(summed, folder).ok());
  std::string file = ReadBytes(folder + "/" + kManifestFile);
  const char checksum_tag = file[file.size() - 9];
  file.resize(file.size() - 9);
  tamper(kManifestFile, file);
  const uint64_t checksum = HashBytes(file);
  AppendStored(checksum, file += checksum_tag);
  ScratchFile(std::string("forged/") + kManifestFile, file);
  return folder;
}

std::string ForgedModel::Write() const {
  return Write([](const std::string& /*file*/, std::string& /*bytes*/) {});
}

absl::Status LoadAndUse(const std::string& folder, const std::string& subject) {
  const auto model = Model::Load(folder);
  // The other errors say what an engine lacks, or that Weft is too old.
  if (!Accepted(model.status(), absl::IsFailedPrecondition(model.status()) ? "" : folder)) {
    return model.status();
  }
  UseEngine(**model, subject);
  UseScorers(**model);
  if (subject == "lm") UseLms(**model);
  if (subject == "memory") UseMemory((*model)->loaded());
  const TextProcessor& text = (*model)->loaded().text;
  text.Detokenize(text.Tokenize(Side::kTarget, "« L’eau », dit-il..."));
  return absl::OkStatus();
}

}  // namespace weft
