// The combined engine's speed and quality by beam and threads, and its time by sentence length.

#include <memory>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "cli/command.h"
#include "model/engine_choice.h"
#include "tests/bench/translation_support.h"

namespace weft {
namespace {

struct TranslateBench {
  std::string model;
  std::string source;
  std::string reference;
  std::vector<std::string> beams = {"0"};
  int threads = 1;
  bool lengths = false;
  std::string engine = "combined";
};

// The set's first words as sentences of one length, so that every length has the same text.
TestSet Recut(const TestSet& set, size_t length, const Vocabulary& words) {
  constexpr size_t kWords = 6000;
  TestSet recut;
  std::vector<std::string> tokens;
  for (const Sentence& sentence : set.sources) {
    for (const std::string& token : sentence.tokens) {
      tokens.push_back(token);
      if (tokens.size() < length) continue;
      recut.sources.emplace_back(std::exchange(tokens, {}), words);
      recut.references.emplace_back();
      if (recut.sources.size() * length >= kWords) return recut;
    }
  }
  return recut;
}

absl::Status RunTranslateBench(const TranslateBench& bench) {
  WEFT_ASSIGN_OR_RETURN(const auto model, Model::Load(bench.model));
  TranslateOptions combined;
  combined.engine = bench.engine;
  WEFT_ASSIGN_OR_RETURN(const EngineChoice choice, ChooseEngine(*model, combined));
  const LoadedParts& loaded = model->loaded();
  const Engine& engine = *choice.entry->engine;
  WEFT_ASSIGN_OR_RETURN(const TestSet set, ReadTestSet(loaded, bench.source, bench.reference));
  SearchOptions options;
  options.weights = &choice.set->weights;
  options.beam = choice.set->beam;

  for (const size_t length : bench.lengths ? std::vector<size_t>{20, 200} : std::vector<size_t>()) {
    const TestSet recut = Recut(set, length, loaded.source_words);
    WEFT_ASSIGN_OR_RETURN(const Decoded decoded, DecodeTestSet(engine, recut, options, 1));
    absl::PrintF("%d words: %.2f ms a sentence\n", length,
                 1000 * decoded.cpu_seconds / static_cast<double>(recut.sources.size()));
  }
  for (const std::string& text : bench.beams) {
    int beam = 0;
    if (!absl::SimpleAtoi(text, &beam) || beam < 0) return UsageError("a beam is a whole number");
    options.beam = beam > 0 ? std::optional(beam) : choice.set->beam;
    WEFT_ASSIGN_OR_RETURN(const Decoded decoded,
                          DecodeTestSet(engine, set, options, bench.threads));
    absl::PrintF(
        "beam %s, threads %d: BLEU %.2f, length ratio %.3f, score %.4f a word, "
        "%.0f words/s, %.0f words/CPU s\n",
        beam > 0 ? text : "default", bench.threads, decoded.stats.Bleu(),
        decoded.stats.LengthRatio(), decoded.total / decoded.words, decoded.words / decoded.seconds,
        decoded.words / decoded.cpu_seconds);
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace weft

int main(int argc, char** argv) {
  weft::TranslateBench bench;
  return weft::RunProgram(
      "translate_bench", "Times the combined engine, loading excluded.", argc, argv,
      [&](weft::Command program) {
        program.Add("model", &bench.model, "A model folder").Required();
        program.Add("source", &bench.source, "Text to translate").Required();
        program.Add("reference", &bench.reference, "Its reference translation").Required();
        program.Add("--engine", &bench.engine, "The engine to time");
        program.Add("--beams", &bench.beams, "0 is the default beam").CommaSeparated();
        program.Add("--threads", &bench.threads, "Sentences at a time").Range(1, 1024);
        program.Add("--lengths", &bench.lengths, "Also time sentences of 20 and 200 words");
        program.Action([&] { return weft::RunTranslateBench(bench); });
      });
}
