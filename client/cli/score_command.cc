#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/pipeline.h"
#include "client/cli/score_input.h"
#include "client/cli/score_output.h"
#include "client/cli/score_vocabulary.h"
#include "decode/weights_file.h"

namespace weft {
namespace {

// A request ends with the first list that fills it. A list is cut, which changes no score, only
// where it would make the request too large.
constexpr size_t kFullRequestHypotheses = 512;
constexpr size_t kMostRequestHypotheses = 1000;
constexpr size_t kMostRequestBytes = 1 << 20;

struct ScoreFlags {
  ConnectionFlags connection;
  std::string source;
  std::string nbest = "-";
  std::string target;
  std::vector<std::string> features;
  std::string weights;
  bool best = false;
  bool to_moses = false;
  bool json = false;
  bool keep_subwords = false;
  bool no_links = false;
  int per_sentence = 0;
  std::string encoding;
};

// The features to ask the model for, and what each is called in the list.
struct FeatureChoice {
  std::vector<std::string> asked;
  std::vector<std::string> labels;
};

// A name that the list has already, say from another model, gets a number: LM2, LM3.
std::string UnusedLabel(const std::string& name, const NBestEntry& entry) {
  std::string label = name;
  for (int n = 2; FindNamedValues(entry.features, label) != nullptr; ++n)
    label = absl::StrCat(name, n);
  return label;
}

absl::StatusOr<FeatureChoice> ChooseFeatures(const v1::ModelDescription& model,
                                             const ScoreFlags& flags, const Weights& weights,
                                             const NBestEntry& first) {
  std::vector<std::string> offered;
  std::vector<std::string> weighted;
  std::vector<std::string> wanted = flags.features;
  for (const v1::FeatureDescription& feature : model.features()) {
    offered.push_back(feature.name());
    if (flags.features.empty() && feature.by_default()) wanted.push_back(feature.name());
    if (weights.Find(UnusedLabel(feature.name(), first)) != nullptr)
      weighted.push_back(feature.name());
  }
  for (const std::string& name : wanted) {
    if (std::count(offered.begin(), offered.end(), name) != 0) continue;
    return UsageError(absl::StrCat("the model has no feature called ", Quote(name),
                                   "; it has: ", absl::StrJoin(offered, ", ")));
  }
  if (flags.best && !weighted.empty()) wanted.clear();  // The others would change nothing.
  wanted.insert(wanted.end(), weighted.begin(), weighted.end());
  FeatureChoice choice;
  for (const std::string& name : wanted) {
    if (std::count(choice.asked.begin(), choice.asked.end(), name) != 0) continue;
    choice.asked.push_back(name);
    choice.labels.push_back(UnusedLabel(name, first));
  }
  if (choice.asked.empty()) return absl::FailedPreconditionError("the model gives no features");
  return choice;
}

// Every feature needs it but the LMs' and the length.
bool NeedsSource(const v1::ModelDescription& model, const std::vector<std::string>& features) {
  return std::any_of(features.begin(), features.end(), [&](const std::string& feature) {
    const auto is_its = [&](const v1::LmDescription& lm) {
      return absl::EqualsIgnoreCase(feature, lm.name() + "Lm");
    };
    return feature != "Length" && std::none_of(model.lms().begin(), model.lms().end(), is_its);
  });
}

// The entries of a request. A batch is used again and again, and keeps their memory.
struct ScoreBatch {
  size_t size() const { return ends.empty() ? 0 : ends.back(); }

  absl::Span<const NBestEntry> List(size_t i) const {
    const size_t begin = i == 0 ? 0 : ends[i - 1];
    return {entries.data() + begin, ends[i] - begin};
  }

  std::vector<NBestEntry> entries;  // Those from size() on are spare.
  std::vector<size_t> ends;         // Of the lists.
};

// Sends the entry's links, or else its segmentation, which no feature reads where there are links.
void AddAlignment(const NBestEntry& entry, v1::Hypothesis& hypothesis) {
  auto& links = *hypothesis.mutable_packed_links();
  links.Reserve(static_cast<int>(2 * entry.links.size()));
  for (const Link link : entry.links) {
    links.AddAlreadyReserved(link.source);
    links.AddAlreadyReserved(link.target);
  }
  if (!entry.links.empty()) return;
  for (const Segment& s : entry.segmentation) {
    for (const int32_t position : {s.source_begin, s.source_end, s.target_begin, s.target_end}) {
      hypothesis.add_packed_segmentation(position);
    }
  }
}

// Cuts the input into requests.
class ScoreSender {
 public:
  ScoreSender(ScoreInput& input, bool keep_alignments)
      : input_(input), keep_alignments_(keep_alignments) {}

  // The entry that will be sent next. Null at the end, and after an error.
  const NBestEntry* Peek() {
    if (!has_next_ && more_.value_or(false)) {
      more_ = input_.Next(next_);
      has_next_ = more_.value_or(false);
    }
    return has_next_ ? &next_ : nullptr;
  }

  // What was read before an error is still sent. A request also ends when the input pauses.
  absl::StatusOr<bool> Fill(bool needs_source, v1::ScoreNBestRequest& request, ScoreBatch& batch) {
    batch = TakeSpare();
    size_t hypotheses = 0;
    size_t bytes = 0;
    v1::NBestList* list = nullptr;
    while (hypotheses < kMostRequestHypotheses && bytes < kMostRequestBytes &&
           (hypotheses == 0 || input_.Ready()) && Peek() != nullptr) {
      const std::string* const source = input_.source();
      if (source == nullptr && needs_source) {
        more_ = absl::InvalidArgumentError(absl::StrCat(
            input_.name(), ":", next_.line_number,
            ": the model needs this sentence's source; give --source, or only LMs as --features"));
        has_next_ = false;
        break;
      }
      if (list == nullptr || batch.entries[hypotheses - 1].id != next_.id) {
        if (hypotheses >= kFullRequestHypotheses) break;
        list = request.add_lists();
        batch.ends.emplace_back();
        if (source != nullptr) {
          list->set_source(*source);
          bytes += source->size();
        }
      }
      v1::Hypothesis& hypothesis = *list->add_hypotheses();
      hypothesis.set_text(next_.target.text);
      if (source != nullptr) AddAlignment(next_, hypothesis);
      bytes += std::max(next_.lines.size(), next_.target.text.size());
      if (hypotheses == batch.entries.size()) batch.entries.emplace_back();
      MoveNextTo(batch.entries[hypotheses]);
      batch.ends.back() = ++hypotheses;
    }
    return hypotheses > 0 ? absl::StatusOr<bool>(true) : more_;
  }

  // Takes back a batch that has been answered. Any thread may call it.
  void Recycle(ScoreBatch batch) {
    size_t bytes = 0;
    for (const NBestEntry& entry : batch.entries) bytes += entry.lines.capacity();
    if (bytes > 2 * kMostRequestBytes) return;  // Or every entry would grow to the longest line.
    batch.ends.clear();
    const std::lock_guard lock(mutex_);
    spare_.push_back(std::move(batch));
  }

  const absl::Status& status() const { return more_.status(); }

 private:
  ScoreBatch TakeSpare() {
    const std::lock_guard lock(mutex_);
    if (spare_.empty()) return {};
    ScoreBatch batch = std::move(spare_.back());
    spare_.pop_back();
    return batch;
  }

  // The next entry is then read into the memory that `entry` had.
  void MoveNextTo(NBestEntry& entry) {
    std::swap(entry, next_);
    has_next_ = false;
    if (keep_alignments_) return;
    next_.links.swap(entry.links);
    next_.segmentation.swap(entry.segmentation);
  }

  ScoreInput& input_;
  bool keep_alignments_;
  absl::StatusOr<bool> more_ = true;
  NBestEntry next_;
  bool has_next_ = false;
  std::mutex mutex_;  // For `spare_`.
  std::vector<ScoreBatch> spare_;
};

// Joins the answers with the entries. Weights are applied here, so that the list's own features
// need not travel.
class ScoreReceiver {
 public:
  ScoreReceiver(const std::string& file, std::vector<std::string> labels, const Weights& weights,
                ScoreOutput& output)
      : file_(file),
        labels_(std::move(labels)),
        weights_(weights),
        output_(output),
        failures_(file) {}

  absl::Status Take(const ScoreBatch& batch, const v1::ScoreNBestResponse& response,
                    std::string& out) {
    if (static_cast<size_t>(response.results_size()) != batch.ends.size()) return WrongShape();
    for (size_t i = 0; i < batch.ends.size(); ++i) {
      WEFT_RETURN_IF_ERROR(TakeList(batch.List(i), response.results(i), out));
    }
    return absl::OkStatus();
  }

  absl::Status Summary() const {
    if (unreachable_ > 0) {
      LogInfo(
          absl::StrCat("hypotheses that a model cannot produce, and that got a low stand-in "
                       "value: ",
                       unreachable_));
    }
    if (not_finite_ > 0) {
      LogWarning(absl::StrCat(file_, ":", first_not_finite_,
                              ": the weighted sum of the features is not a finite number; "
                              "hypotheses that rank last for that: ",
                              not_finite_));
    }
    return failures_.Summary();
  }

 private:
  static absl::Status WrongShape() {
    return absl::InternalError("the server gave the wrong number of results");
  }

  absl::Status TakeList(absl::Span<const NBestEntry> entries, const v1::ScoreNBestResult& result,
                        std::string& out) {
    EntryScores scores;
    for (const NBestEntry& entry : entries) scores.status.Update(entry.fault);
    if (result.has_error()) scores.status.Update(ItemStatus(result));
    if (!scores.status.ok()) {
      failures_.Report(entries.front().line_number, scores.status);
    } else {
      if (static_cast<size_t>(result.hypotheses_size()) != entries.size()) return WrongShape();
      for (const std::string& label : labels_) scores.added.push_back({label, {0}});
    }
    for (size_t h = 0; h < entries.size(); ++h) {
      if (scores.status.ok()) {
        const v1::ScoredHypothesis& scored = result.hypotheses(h);
        if (static_cast<size_t>(scored.values_size()) != labels_.size()) return WrongShape();
        for (size_t f = 0; f < labels_.size(); ++f) scores.added[f].values[0] = scored.values(f);
        scores.unreachable = scored.unreachable();
        unreachable_ += scores.unreachable ? 1 : 0;
      }
      if (const absl::Status status = TakeEntry(entries[h], scores, out); !status.ok()) {
        return Annotate(status, absl::StrCat(file_, ":", entries[h].line_number));
      }
    }
    return absl::OkStatus();
  }

  absl::Status TakeEntry(const NBestEntry& entry, EntryScores& scores, std::string& out) {
    if (!weights_.entries().empty()) {
      WEFT_ASSIGN_OR_RETURN(const double own, weights_.Total(entry.features));
      WEFT_ASSIGN_OR_RETURN(const double implied, weights_.Total(ImpliedFeatures(entry)));
      WEFT_ASSIGN_OR_RETURN(const double added, weights_.Total(scores.added));
      scores.total = own + implied + added;
      if (!std::isfinite(*scores.total)) {
        scores.total = -HUGE_VAL;
        if (not_finite_++ == 0) first_not_finite_ = entry.line_number;
      }
    }
    return output_.Add(entry, scores, out);
  }

  std::string file_;
  std::vector<std::string> labels_;
  const Weights& weights_;
  ScoreOutput& output_;
  ItemFailures failures_;
  uint64_t unreachable_ = 0;
  uint64_t not_finite_ = 0;
  uint64_t first_not_finite_ = 0;  // Its line.
};

absl::StatusOr<std::unique_ptr<ScoreInput>> OpenScoreInput(const ScoreFlags& flags,
                                                           bool keep_hyphens) {
  NBestOptions options = {flags.encoding, !flags.keep_subwords, !flags.no_links};
  options.keep_hyphens = keep_hyphens;
  options.report_bad_lines = true;
  options.per_sentence = flags.per_sentence;
  options.count_sentences = LineCounter(flags.source, flags.encoding);
  options.keep_features = flags.to_moses || !flags.weights.empty();
  if (!flags.target.empty()) return ScoreInput::OpenPairs(flags.source, flags.target, options);
  return ScoreInput::OpenList(flags.source, flags.nbest, options, /*must_cover=*/flags.best);
}

std::unique_ptr<ScoreOutput> MakeScoreOutput(const ScoreFlags& flags) {
  if (!flags.target.empty()) return ScoreOutput::Pairs(flags.json);
  if (flags.best) return ScoreOutput::Best();
  return ScoreOutput::List(flags.to_moses, /*sorted=*/!flags.weights.empty());
}

absl::Status RunScore(const ScoreFlags& flags) {
  if (flags.source == "-" && (flags.target.empty() ? flags.nbest : flags.target) == "-") {
    return UsageError("the source and the translations cannot both be standard input");
  }
  // Before a model that may be slow to load.
  for (const std::string& path : {flags.source, flags.nbest, flags.target}) {
    if (!path.empty() && path != "-" && access(path.c_str(), R_OK) != 0)
      return ErrnoError(errno, path);
  }
  Weights weights;
  if (!flags.weights.empty()) {
    WEFT_ASSIGN_OR_RETURN(weights, ReadWeights(flags.weights));
  }

  WEFT_ASSIGN_OR_RETURN(const Connection connection, Connection::Open(flags.connection));
  WEFT_ASSIGN_OR_RETURN(const v1::ModelDescription model, connection.Describe());
  WEFT_ASSIGN_OR_RETURN(const std::unique_ptr<ScoreInput> input,
                        OpenScoreInput(flags, KnowsSplitHyphens(connection, model)));
  ScoreSender sender(*input, /*keep_alignments=*/flags.to_moses);
  const NBestEntry* const first = sender.Peek();
  WEFT_RETURN_IF_ERROR(sender.status());
  WEFT_ASSIGN_OR_RETURN(const FeatureChoice choice,
                        ChooseFeatures(model, flags, weights, first ? *first : NBestEntry()));
  if (first != nullptr && !flags.weights.empty()) {
    WEFT_RETURN_IF_ERROR(
        Annotate(CheckWeightsFit(*first, choice.labels, weights.entries()), flags.weights));
  } else if (!flags.target.empty() && !flags.json) {
    LogInfo(absl::StrCat("columns: ", absl::StrJoin(choice.labels, " ")));
  }

  const std::unique_ptr<ScoreOutput> output = MakeScoreOutput(flags);
  ScoreReceiver receiver(input->name(), choice.labels, weights, *output);
  WEFT_ASSIGN_OR_RETURN(const std::unique_ptr<OutputFile> file, OutputFile::Create("-"));
  std::string out;
  const bool needs_source = NeedsSource(model, choice.asked);
  VocabularyCheck vocabulary(connection, model, !flags.keep_subwords);
  const auto produce = [&](v1::ScoreNBestRequest& request, ScoreBatch& batch) {
    for (const std::string& name : choice.asked) request.add_features(name);
    return sender.Fill(needs_source, request, batch);
  };
  const auto consume = [&](ScoreBatch& batch, const v1::ScoreNBestResponse& response) {
    for (size_t i = 0; i < batch.size(); ++i) vocabulary.Add(batch.entries[i]);
    absl::Status status = receiver.Take(batch, response, out);
    sender.Recycle(std::move(batch));
    file->Write(out);
    out.clear();
    status.Update(file->Flush());
    return status;
  };
  WEFT_RETURN_IF_ERROR(RunPipeline<ScoreBatch>(connection, connection.client().StreamScoreNBest(),
                                               produce, consume));
  output->Finish(input->sentences(), input->trailer(), out);
  file->Write(out);
  WEFT_RETURN_IF_ERROR(file->Close());
  vocabulary.Finish();
  return receiver.Summary();
}

}  // namespace

void AddScoreCommand(Command program) {
  const auto flags = std::make_shared<ScoreFlags>();
  const Command score =
      program.Subcommand("score", "Add features to an n-best list, rerank it, or score pairs");
  score
      .Add("--source", &flags->source,
           "The source text; an LM needs none, nor a list that holds it")
      .Shown("FILE");
  const Flag nbest =
      score.Add("--nbest", &flags->nbest, "Any common decoder's list; - is standard input")
          .Shown("FILE");
  const Flag target = score
                          .Add("--target", &flags->target,
                               "Score sentence pairs: a translation for each source line")
                          .Shown("FILE")

                          .Excludes(nbest);
  score
      .Add("--per-sentence", &flags->per_sentence,
           "The lines for each sentence, in a list without sentence ids")
      .Shown("N")
      .Range(1, 1e9)
      .Excludes(target);
  score.Add("--features", &flags->features, "Which to add, of those that `weft models` lists")
      .CommaSeparated()
      .Shown("A,B");
  const Flag weights = score
                           .Add("--weights", &flags->weights,
                                "Give new totals, and sort each sentence's list by them")
                           .Shown("FILE");
  const Flag best = score.Add("--best", &flags->best, "Print only the best text for each sentence")
                        .Needs(weights)
                        .Excludes(target);
  score.Add("--to-moses", &flags->to_moses, "Write the list in Moses' format, in whole words")
      .Excludes(best)
      .Excludes(target);
  score.Add("--json", &flags->json, "Print a JSON object for each pair").Needs(target);
  score.Add("--keep-subwords", &flags->keep_subwords, "Do not join subwords: the model knows them");
  score.Add("--no-links", &flags->no_links, "Ignore the list's links and segmentations");
  score.Add("--encoding", &flags->encoding, "Encoding of every file without a byte-order mark")
      .Shown("NAME");
  AddConnectionFlags(score, &flags->connection);
  score.Footer(
      "Examples:\n"
      "  weft score --source dev.en --nbest dev.nbest > dev.scored\n"
      "  weft score --source test.en --nbest test.nbest --weights weights --best > test.out\n"
      "  weft score --source corpus.en --target corpus.fr > corpus.scores");
  score.Action([flags] { return RunScore(*flags); });
}

}  // namespace weft
