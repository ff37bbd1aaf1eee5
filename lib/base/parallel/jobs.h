#ifndef WEFT_BASE_PARALLEL_JOBS_H_
#define WEFT_BASE_PARALLEL_JOBS_H_

#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "base/storage/part.h"

namespace weft {

// Makes one model, and needs nothing from the jobs beside it. The model must not depend on how
// many threads the job is given.
struct Job {
  std::string name;  // Names the job's checkpoints.
  std::function<absl::Status(const Communicator&, const Checkpoints&)> train;
  std::function<void(const PartWriter&)> save;
  std::function<absl::Status(const PartReader&)> load;  // Has the same effect as `train`.
  int cost = 1;                                         // Its time, relative to the jobs beside it.
};

// The job that sets `model` to train(comm, checkpoints), or to load(part).
template <typename Model, typename Train, typename Load>
Job MakeJob(std::string name, std::optional<Model>& model, Train train, Load load) {
  const auto set = [&model](absl::StatusOr<Model> result) {
    if (!result.ok()) return result.status();
    model.emplace(*std::move(result));
    return absl::OkStatus();
  };
  return {std::move(name),
          [set, train](const Communicator& comm, const Checkpoints& own) {
            return set(train(comm, own));
          },
          [&model](const PartWriter& part) { model->Save(part); },
          [set, load](const PartReader& part) { return set(load(part)); }};
}

// Ranks, and then threads, go to different jobs first, where they never wait for each other; those
// left over share a job. Under a memory budget a process does one job at a time. Afterwards every
// rank has every result: they pass through `checkpoints`, as do the results of an earlier run.
// Collective.
absl::Status RunJobs(absl::Span<const Job> jobs, const Communicator& comm,
                     const Checkpoints& checkpoints);

}  // namespace weft

#endif  // WEFT_BASE_PARALLEL_JOBS_H_
