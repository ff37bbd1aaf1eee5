#include "client/cli/score_output.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "cli/json.h"
#include "client/cli/output.h"
#include "nbest/writer.h"

namespace weft {
namespace {

// A long list goes in several requests, and one alone may be refused. Its totals then lack the
// model's features, and would beat all the others.
using EntryRank = std::pair<bool, double>;
EntryRank RankOf(const EntryScores& scores) {
  return {scores.status.ok(), scores.total.value_or(0)};
}

class ListOutput final : public ScoreOutput {
 public:
  ListOutput(bool as_moses, bool sorted) : as_moses_(as_moses), sorted_(sorted) {}

  absl::Status Add(const NBestEntry& entry, const EntryScores& scores, std::string& out) override {
    if (entry.id != id_) WriteSorted(out);
    id_ = entry.id;
    if (!as_moses_) out += entry.preamble;
    std::string& lines = sorted_ ? waiting_.emplace_back(RankOf(scores), "").second : out;
    if (!as_moses_) {
      AppendWithFeatures(entry, scores.added, scores.total, lines);
      return absl::OkStatus();
    }
    std::vector<NamedValues> features = entry.features;
    features.insert(features.end(), scores.added.begin(), scores.added.end());
    const double total = scores.total.value_or(entry.total.value_or(0));
    absl::StrAppend(&lines,
                    FormatMosesLine(entry.id, entry.target.text, features, total,
                                    entry.segmentation, entry.links),
                    "\n");
    return absl::OkStatus();
  }

  void Finish(uint64_t /*sentences*/, const std::string& trailer, std::string& out) override {
    WriteSorted(out);
    if (!as_moses_) out += trailer;
  }

 private:
  void WriteSorted(std::string& out) {
    std::stable_sort(waiting_.begin(), waiting_.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    for (const auto& [rank, lines] : waiting_) out += lines;
    waiting_.clear();
  }

  bool as_moses_;
  bool sorted_;
  uint64_t id_ = 0;
  std::vector<std::pair<EntryRank, std::string>> waiting_;
};

// fairseq's ids have no source file to bound them, and each skipped one becomes an empty line.
constexpr uint64_t kMostLinesAhead = 100'000'000;

class BestOutput final : public ScoreOutput {
 public:
  absl::Status Add(const NBestEntry& entry, const EntryScores& scores, std::string& out) override {
    if (id_ == entry.id && RankOf(scores) <= best_) return absl::OkStatus();
    if (id_ != entry.id) {
      while (!waiting_.empty() && waiting_.begin()->first == written_) WriteNext(out);
      if (entry.id < written_ || waiting_.count(entry.id) != 0) {
        return absl::InvalidArgumentError(absl::StrCat(
            "id ", entry.id, " comes again after other ids; sort the list with `sort -s -n`"));
      }
      if (entry.id - written_ > kMostLinesAhead) {
        return absl::InvalidArgumentError(absl::StrCat(
            "id ", entry.id, " is over ", kMostLinesAhead, " lines ahead of the output"));
      }
    }
    id_ = entry.id;
    best_ = RankOf(scores);
    waiting_[entry.id] = entry.target.text;
    return absl::OkStatus();
  }

  void Finish(uint64_t sentences, const std::string& /*trailer*/, std::string& out) override {
    if (const uint64_t missing = sentences - written_ - waiting_.size(); missing > 0) {
      LogWarning(absl::StrCat("no hypothesis for ", missing, " of ", sentences,
                              " sentences; each gets an empty line"));
    }
    while (written_ < sentences) WriteNext(out);
  }

 private:
  void WriteNext(std::string& out) {
    if (const auto next = waiting_.extract(written_++)) out += next.mapped();
    out += '\n';
  }

  std::optional<uint64_t> id_;
  EntryRank best_;
  std::map<uint64_t, std::string> waiting_;  // For the sentences before them.
  uint64_t written_ = 0;
};

class PairOutput final : public ScoreOutput {
 public:
  explicit PairOutput(bool json) : json_(json) {}

  absl::Status Add(const NBestEntry& /*entry*/, const EntryScores& scores,
                   std::string& out) override {
    if (!scores.status.ok()) {
      out += json_ ? JsonErrorLine(scores.status) : "\n";
      return absl::OkStatus();
    }
    if (json_) {
      AppendJson(scores, out);
    } else if (scores.total) {
      AppendFeatureValue(*scores.total, out);
    } else {
      for (const NamedValues& feature : scores.added) {
        if (&feature != scores.added.data()) out += '\t';
        AppendFeatureValue(feature.values.front(), out);
      }
    }
    out += '\n';
    return absl::OkStatus();
  }

 private:
  static void AppendJsonValue(double value, std::string& out) {
    if (std::isfinite(value)) return AppendFeatureValue(value, out);
    out += "null";
  }

  static void AppendJson(const EntryScores& scores, std::string& out) {
    out += R"({"features": {)";
    for (const NamedValues& feature : scores.added) {
      absl::StrAppend(&out, &feature != scores.added.data() ? ", " : "", JsonString(feature.name),
                      ": ");
      AppendJsonValue(feature.values.front(), out);
    }
    absl::StrAppend(&out, R"(}, "unreachable": )", scores.unreachable ? "true" : "false");
    if (scores.total) {
      out += R"(, "total": )";
      AppendJsonValue(*scores.total, out);
    }
    out += '}';
  }

  bool json_;
};

}  // namespace

std::unique_ptr<ScoreOutput> ScoreOutput::List(bool as_moses, bool sorted) {
  return std::make_unique<ListOutput>(as_moses, sorted);
}

std::unique_ptr<ScoreOutput> ScoreOutput::Best() { return std::make_unique<BestOutput>(); }

std::unique_ptr<ScoreOutput> ScoreOutput::Pairs(bool json) {
  return std::make_unique<PairOutput>(json);
}

}  // namespace weft
