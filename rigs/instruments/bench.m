% Works the instruments for cabm's waveform driver, with `format: mat` in the rig file.
%
% In Octave, as a command:   command: [octave-cli, bench.m]
% In MATLAB or Octave, with no command in the rig file: run this in the rig file's folder, and leave it running.
% It answers each file that cabm writes, so the instruments stay open. Stop it with Ctrl-C.
%
% As it stands it models the instruments. Replace the marked lines to work your own.

sendRate = 40e6;  % as in the rig file
receiveRate = 62.5e6;
photodiodes = 2;

given = {};
if exist('OCTAVE_VERSION', 'builtin'), given = argv(); end
once = numel(given) >= 2 && ~isempty(regexp(given{end}, '\.mat$', 'once'));
while true
  if once
    [sentPath, recordingPath] = given{end - 1:end};
  else
    pause(0.2);
    files = dir(fullfile('blocks', 'sent-*.mat'));
    if isempty(files), continue; end
    sentPath = fullfile('blocks', files(end).name);
    recordingPath = strrep(sentPath, 'sent-', 'recording-');
    if exist(recordingPath, 'file'), continue; end
  end
  file = load(sentPath);
  drives = double(file.sent);  % a row a sample, a column an LED, from 0 to 1
  count = floor((1.01 * size(drives, 1) / sendRate + 2e-6) * receiveRate);

  % REPLACE from here: load the generator, arm the oscilloscope, play one burst,
  % and read `count` samples into `recording`, with a column for each photodiode.
  [leds, n] = ndgrid(0:size(drives, 2) - 1, 0:photodiodes - 1);
  light = [drives * (0.3 + 0.7 * mod(0.4 + 0.29 * n + leds .* (0.618 + 0.171 * n), 1)); zeros(1, photodiodes)];
  corner = 2 * pi * 7e6 / sendRate;  % LEDs of 7 MHz
  lagging = filter([0, 1 - exp(-corner)], [1, -exp(-corner)], light);
  times = ((0:count - 1)' - 50 - 50 * rand()) / (receiveRate * (1 + 50e-6)) * sendRate;
  times = min(max(times, 0), size(light, 1) - 1);
  at = floor(times) + 1;
  volts = light(at, :) + (lagging(at, :) - light(at, :)) .* exp(-corner * mod(times, 1));
  recording = int8(180 * volts - 100 + 2 * randn(size(volts)));
  % REPLACE to here.

  save(recordingPath, 'recording', '-v6');
  if once, break; end
end
