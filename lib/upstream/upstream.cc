#include "upstream/upstream.h"

#include <algorithm>
#include <chrono>
#include <list>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "upstream/answer_cache.h"
#include "upstream/http_client.h"
#include "upstream/protocol.h"

namespace weft {
namespace {

using Clock = StopToken::Clock;

constexpr size_t kMostSentenceBytes = 2000;
constexpr size_t kMostBatchBytes = 4000;
constexpr size_t kMostWaitingSentences = 10'000;
constexpr size_t kCacheBytes = 32 << 20;
constexpr int kMostTries = 3;
constexpr std::chrono::milliseconds kFirstBackoff(100);
constexpr std::chrono::milliseconds kTick(10);  // How often waiting callers are looked at.
constexpr std::chrono::seconds kWarningInterval(10);

}  // namespace

// One call of Ask().
struct OpenQuestion {
  LanguagePair languages;
  std::vector<std::string> sentences;
  StopToken stop;
  Clock::time_point deadline;
  Upstream::Done done;
  std::vector<UpstreamAnswer> answers;
  size_t unanswered = 0;
  bool ended = false;
};

// A sentence that is queued or in a call.
struct WantedSentence {
  std::string key;
  LanguagePair languages;
  std::string text;
  std::vector<std::pair<OpenQuestion*, size_t>> waiters;  // With its place in each question.
  int tries = 0;
  Clock::time_point not_before;
  size_t largest_batch = 0;
  bool plain = false;  // As in Protocol::Write().
};

using WantedList = std::list<WantedSentence>;

class Upstream::Loop {
 public:
  Loop(const UpstreamOptions& options, std::unique_ptr<const Protocol> protocol,
       std::unique_ptr<HttpClient> http)
      : timeout_(std::chrono::duration_cast<Clock::duration>(
            std::chrono::duration<double>(options.timeout_seconds))),
        max_calls_(options.max_calls),
        protocol_(std::move(protocol)),
        http_(std::move(http)),
        thread_([this] { Run(); }) {}

  void Ask(OpenQuestion question) {
    question.deadline = Clock::now() + timeout_;
    question.answers.resize(question.sentences.size());
    std::unique_lock lock(mutex_);
    if (stopping_) {
      lock.unlock();
      return question.done(std::move(question.answers));
    }
    inbox_.push_back(std::move(question));
    http_->Wake();
  }

  void Stop() {
    {
      const std::lock_guard lock(mutex_);
      if (std::exchange(stopping_, true)) return;
    }
    http_->Wake();
    thread_.join();
  }

  const std::string& origin() const { return http_->origin(); }

  Counts counts() const {
    const std::lock_guard lock(mutex_);
    return published_;
  }

 private:
  static std::vector<std::string> TextsOf(const WantedList& batch) {
    std::vector<std::string> texts;
    for (const WantedSentence& sentence : batch) texts.push_back(sentence.text);
    return texts;
  }

  void Run() {
    for (bool stopping = false; !stopping;) {
      const auto longest = questions_.empty() ? std::chrono::milliseconds(60'000) : kTick;
      for (const HttpClient::Reply& reply : http_->Wait(longest)) Conclude(reply);
      std::list<OpenQuestion> fresh;
      {
        const std::lock_guard lock(mutex_);
        fresh.swap(inbox_);
        stopping = stopping_;
      }
      for (OpenQuestion& question : fresh) Accept(question);
      questions_.splice(questions_.end(), fresh);
      std::list<OpenQuestion> ended = TakeEnded(stopping);
      StartCalls();
      {
        const std::lock_guard lock(mutex_);
        published_ = counts_;
      }
      for (OpenQuestion& question : ended) question.done(std::move(question.answers));
    }
  }

  void Accept(OpenQuestion& question) {
    const LanguagePair& languages = question.languages;
    for (size_t i = 0; i < question.sentences.size(); ++i) {
      const std::string& text = question.sentences[i];
      if (text.size() > kMostSentenceBytes) {
        question.answers[i] = {UpstreamOutcome::kTooLong};
        continue;
      }
      const std::string key = absl::StrCat(languages.source, "\n", languages.target, "\n", text);
      if (const UpstreamAnswer* cached = cache_.Find(key)) {
        question.answers[i] = *cached;
        ++counts_.cached_sentences;
      } else if (counts_.waiting_sentences >= kMostWaitingSentences) {
        question.answers[i] = {UpstreamOutcome::kOverloaded};
      } else {
        WantedSentence*& wanted = wanted_[key];
        if (wanted == nullptr) {
          queue_.push_back({key, languages, text, {}, 0, {}, protocol_->batch_size(), false});
          wanted = &queue_.back();
        }
        wanted->waiters.emplace_back(&question, i);
        ++question.unanswered;
        ++counts_.waiting_sentences;
      }
    }
  }

  // The questions that have all their answers or can wait no longer.
  std::list<OpenQuestion> TakeEnded(bool all) {
    std::list<OpenQuestion> ended;
    bool gave_up = false;
    const Clock::time_point now = Clock::now();
    for (auto next = questions_.begin(); next != questions_.end();) {
      const auto question = next++;
      if (question->unanswered > 0) {
        if (!all && now < question->deadline && question->stop.Check().ok()) continue;
        if (now >= question->deadline) Warn("it did not answer within --upstream-timeout");
        gave_up = true;
      }
      question->ended = true;
      ended.splice(ended.end(), questions_, question);
    }
    if (gave_up) DropUnwanted();
    return ended;
  }

  // Forgets the questions that have ended, and the sentences and calls that only they wanted.
  void DropUnwanted() {
    const auto is_unwanted = [](const WantedSentence& each) { return each.waiters.empty(); };
    for (const auto& [key, sentence] : wanted_) {
      auto& waiters = sentence->waiters;
      const auto end = std::remove_if(waiters.begin(), waiters.end(),
                                      [](const auto& waiter) { return waiter.first->ended; });
      counts_.waiting_sentences -= waiters.end() - end;
      waiters.erase(end, waiters.end());
    }
    queue_.remove_if([&](const WantedSentence& sentence) {
      return is_unwanted(sentence) && wanted_.erase(sentence.key) > 0;
    });
    for (auto next = calls_.begin(); next != calls_.end();) {
      const auto call = next++;
      if (!std::all_of(call->second.begin(), call->second.end(), is_unwanted)) continue;
      for (const WantedSentence& sentence : call->second) wanted_.erase(sentence.key);
      http_->Drop(call->first);
      calls_.erase(call);
      ++counts_.dropped_calls;
    }
  }

  void StartCalls() {
    const Clock::time_point now = Clock::now();
    while (calls_.size() < max_calls_) {
      WantedList batch = TakeBatch(now);
      if (batch.empty()) return;
      const bool plain = plain_ || batch.front().plain;
      for (WantedSentence& sentence : batch) sentence.plain = plain;
      const uint64_t call = ++counts_.calls;
      http_->Post(call, protocol_->Write(batch.front().languages, TextsOf(batch), plain));
      calls_[call] = std::move(batch);
    }
  }

  // The oldest sentence that is due, and those after it that can go in the same call.
  WantedList TakeBatch(Clock::time_point now) {
    WantedList batch;
    size_t bytes = 0;
    for (auto next = queue_.begin(); next != queue_.end();) {
      const auto sentence = next++;
      if (sentence->not_before > now) continue;
      if (!batch.empty() && !(sentence->languages == batch.front().languages)) continue;
      bytes += sentence->text.size();
      if (bytes > kMostBatchBytes || batch.size() >= sentence->largest_batch) break;
      batch.splice(batch.end(), queue_, sentence);
      if (batch.size() == batch.front().largest_batch) break;
    }
    return batch;
  }

  void Conclude(const HttpClient::Reply& reply) {
    WantedList batch = std::move(calls_.extract(reply.call).mapped());
    if (reply.status == 200) {
      plain_ = plain_ || batch.front().plain;
      const std::vector<UpstreamAnswer> answers = protocol_->Read(reply.body, TextsOf(batch));
      auto answer = answers.begin();
      for (const WantedSentence& sentence : batch) Deliver(sentence, *answer++);
      return;
    }
    ++counts_.failed_calls;
    const size_t size = batch.size();
    while (!batch.empty()) {
      if (PlanRetry(reply, size, batch.back())) {
        queue_.splice(queue_.begin(), batch, std::prev(batch.end()));
        continue;
      }
      Warn(reply.problem);
      Deliver(batch.back(),
              {reply.too_large ? UpstreamOutcome::kBadAnswer : UpstreamOutcome::kUnavailable});
      batch.pop_back();
    }
  }

  // Gives whether the sentence of a failed call is to be asked again, and sets how.
  static bool PlanRetry(const HttpClient::Reply& reply, size_t batch_size,
                        WantedSentence& sentence) {
    if (sentence.waiters.empty()) return false;
    // The service's limits may be lower than ours, or it may not take every parameter.
    if (reply.status == 400 || reply.status == 413 || reply.status == 422) {
      sentence.largest_batch = (batch_size + 1) / 2;
      return batch_size > 1 || !std::exchange(sentence.plain, true);
    }
    if (!reply.may_pass || ++sentence.tries >= kMostTries) return false;
    sentence.not_before =
        Clock::now() + std::max<Clock::duration>(reply.retry_after,
                                                 kFirstBackoff * sentence.tries * sentence.tries);
    return sentence.not_before < sentence.waiters.back().first->deadline;
  }

  void Deliver(const WantedSentence& sentence, const UpstreamAnswer& answer) {
    if (answer.outcome == UpstreamOutcome::kAnswered) cache_.Add(sentence.key, answer);
    for (const auto& [question, place] : sentence.waiters) {
      question->answers[place] = answer;
      --question->unanswered;
    }
    counts_.waiting_sentences -= sentence.waiters.size();
    wanted_.erase(sentence.key);
  }

  void Warn(absl::string_view problem) {
    if (Clock::now() < next_warning_) return;
    next_warning_ = Clock::now() + kWarningInterval;
    LogWarning(absl::StrCat("the upstream ", origin(), " failed: ", problem));
  }

  const Clock::duration timeout_;
  const size_t max_calls_;
  const std::unique_ptr<const Protocol> protocol_;
  const std::unique_ptr<HttpClient> http_;

  mutable std::mutex mutex_;  // Guards the next three members.
  std::list<OpenQuestion> inbox_;
  bool stopping_ = false;
  Counts published_;

  // The rest belongs to the thread. A sentence is in `queue_` or in `calls_`, and in `wanted_`.
  std::list<OpenQuestion> questions_;
  WantedList queue_;
  std::map<uint64_t, WantedList> calls_;
  absl::flat_hash_map<std::string, WantedSentence*> wanted_;
  AnswerCache cache_{kCacheBytes};
  bool plain_ = false;  // The service has rejected a full request and taken the plain one.
  Counts counts_;
  Clock::time_point next_warning_;
  std::thread thread_;
};

absl::StatusOr<std::unique_ptr<Upstream>> Upstream::Start(const UpstreamOptions& options) {
  std::unique_ptr<const Protocol> protocol = Protocol::For(options);
  WEFT_ASSIGN_OR_RETURN(std::unique_ptr<HttpClient> http, HttpClient::Create(options, *protocol));
  return std::unique_ptr<Upstream>(
      new Upstream(std::make_unique<Loop>(options, std::move(protocol), std::move(http))));
}

Upstream::Upstream(std::unique_ptr<Loop> loop) : loop_(std::move(loop)) {}
Upstream::~Upstream() { Stop(); }

void Upstream::Ask(LanguagePair languages, std::vector<std::string> sentences, StopToken stop,
                   Done done) {
  loop_->Ask({std::move(languages), std::move(sentences), stop, {}, std::move(done), {}});
}

void Upstream::Stop() { loop_->Stop(); }
const std::string& Upstream::origin() const { return loop_->origin(); }
Upstream::Counts Upstream::counts() const { return loop_->counts(); }

}  // namespace weft
