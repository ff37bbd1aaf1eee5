#include "engines/recurrent/training/gru_run.h"

#include <algorithm>
#include <numeric>

namespace weft {

void GruRun::Start(const std::vector<size_t>& lengths) {
  order_.resize(lengths.size());
  std::iota(order_.begin(), order_.end(), 0);
  std::stable_sort(order_.begin(), order_.end(),
                   [&](size_t a, size_t b) { return lengths[a] > lengths[b]; });
  places_.resize(lengths.size());
  starts_.assign(lengths[order_[0]] + 1, 0);
  for (size_t place = 0; place < order_.size(); ++place) {
    places_[order_[place]] = place;
    for (size_t step = 0; step < lengths[order_[place]]; ++step) ++starts_[step + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  const size_t rows = starts_.back();
  inputs.Reshape(rows, input_map_.weights.rows - 1);
  gates.Reshape(rows, input_map_.weights.columns);
  states.Reshape(rows, state_map_.weights.rows - 1);
  of_states.Reshape(rows, state_map_.weights.columns);
  d_inputs.Reset(rows, inputs.columns);
  d_states.Reset(rows, states.columns);
  zeros_.Reset(1, gates.columns);
}

void GruRun::Forward(size_t step) const {
  for (size_t row = starts_[step]; row < starts_[step + 1]; ++row) {
    const size_t last = step == 0 ? 0 : starts_[step - 1] + row - starts_[step];
    GruStep(gates[row], step == 0 ? zeros_[0] : of_states[last],
            step == 0 ? zeros_[0] : states[last], states[row], states.columns);
  }
  state_map_.Forward(AtStep(states, step), AtStep(of_states, step));
}

void GruRun::Backward(size_t step) {
  const size_t continued = step + 1 < steps() ? starts_[step + 2] - starts_[step + 1] : 0;
  for (size_t row = starts_[step] + continued; row < starts_[step + 1]; ++row)
    std::fill_n(of_states[row], gates.columns, 0.0F);
  state_map_.Backward(AtStep(of_states, step), AtStep(d_states, step));
  for (size_t row = starts_[step]; row < starts_[step + 1]; ++row) {
    if (step == 0) {
      ignored_.Reset(2, gates.columns);
      GruStepBackward(d_states[row], zeros_[0], gates[row], ignored_[0], ignored_[1],
                      states.columns);
      continue;
    }
    const size_t last = starts_[step - 1] + row - starts_[step];
    GruStepBackward(d_states[row], states[last], gates[row], of_states[last], d_states[last],
                    states.columns);
  }
}

void GruRun::Learn(int threads) const {
  input_map_.Backward(gates, d_inputs, threads);
  input_map_.Learn(inputs, gates, threads);
  state_map_.Learn(states, of_states, threads);
}

}  // namespace weft
