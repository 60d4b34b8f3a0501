# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest

PACKETS = "--packet-size 60 --packet-rate"


def late(count):
    return lambda soft: np.concatenate([np.random.default_rng(5).standard_normal(count, np.float32), soft])


def reverse(group):
    return lambda soft: soft.reshape(-1, group)[:, ::-1].ravel()


@pytest.mark.parametrize(
    ("sender", "receiver", "spoil", "cure"),
    [
        ("", "", np.negative, "--invert"),
        ("", "", reverse(2), "--reverse 2"),
        ("", "", lambda soft: -reverse(8)(soft), "--reverse 8 --invert"),
        ("", "", lambda soft: (30 * soft).astype(np.int8), "--format int8"),
        ("", "", lambda soft: soft.astype(np.complex64), "--format complex64 --complex real"),
        ("", "", lambda soft: np.packbits(soft > 0, bitorder="little"), "--format packed --reverse 8"),
        ("", "", late(333), "--skip 333"),
        ("", "", lambda soft: -late(5000)(soft), "--invert --skip 5000"),
        (
            "",
            "",
            lambda soft: soft * np.repeat(np.float32([1, -1]), [8192, len(soft) - 8192]),
            "--either-sign",
        ),
        ("", "", lambda soft: (soft > 0).astype(np.float32), "--hard"),
        ("", "--complex real", lambda soft: 1j * soft, "--complex imag"),
        ("", "--complex iq", lambda soft: soft.view(np.complex64).conj(), "--conjugate"),
        ("", "--complex iq", lambda soft: soft.view(np.complex64) * -1j, "--reverse 2 --conjugate"),
        ("", "", lambda soft: np.insert(soft, 5 * 1024, [0, 0, 0]), "--find-boundary"),
        (
            "",
            "",
            lambda soft: np.concatenate([soft[:9216], [0], -soft[9216:]], dtype="f4"),
            "--either-sign --find-boundary",
        ),
        ("-n 1024 -k 480 --systematic", "", np.positive, "--systematic --construction default"),
        ("--natural-order", "", np.negative, "--invert --natural-order"),
        ("--systematic", "", np.positive, "--systematic"),
        ("--crc crc32", "", np.positive, "--crc crc32"),
        ("--construction pw", "", np.positive, "--construction pw"),
        (f"{PACKETS} 2/3", f"{PACKETS} 1/2", np.positive, "--packet-rate 2/3"),
        (f"{PACKETS} 1/2 --no-interleave", f"{PACKETS} 1/2", np.positive, "--no-interleave"),
        ("--nr pbch", "--nr pbch", lambda soft: -late(10)(soft), "--invert --skip 10"),
    ],
)
def test_the_cure_is_named_and_works(send, receive, data, sender, receiver, spoil, cure):
    recording = spoil(send(data, sender))
    assert receive(recording, receiver).status == 1
    found = receive(recording, f"{receiver} --diagnose")
    assert found.status == 0 and found.out.endswith(f"Decode again: {cure}\n") and found.data is None
    assert receive(recording, f"{receiver} {cure}").data == data


def test_a_code_file_that_is_not_the_senders_is_named(sdpolar, send, receive, data):
    sdpolar("construct -o mine.json --compare")
    assert (
        "mine.json is not the sender's"
        in receive(send(data, "--systematic"), "--diagnose --code mine.json").out
    )


def test_a_flag_too_many_is_named(send, receive, data):
    assert receive(send(data), "--diagnose --invert").out.endswith("without --invert\n")


@pytest.mark.parametrize(("sigma", "noisy"), [(0.5, False), (0.92, True)])
def test_a_right_reading_is_confirmed(send, receive, data, sigma, noisy):
    result = receive(send(data, sigma=sigma), "--diagnose")
    assert result.status == 0 and result.out.startswith("No mix-up") and ("noise" in result.out) == noisy


@pytest.mark.parametrize("code", ["-n 128", "-n 64 --crc crc6", "-n 64 --crc crc11"])
@pytest.mark.parametrize("level", [0, 1])
def test_noise_and_silence_are_given_no_cure(receive, code, level):
    result = receive(level * np.random.default_rng(0).standard_normal(4000, np.float32), f"{code} --diagnose")
    assert result.status == 1 and result.out.startswith("None of")


@pytest.mark.parametrize(
    ("count", "flags", "message"),
    [(0, "", "empty"), (9, "", "shorter than one frame"), (2000, "--crc none", "CRC")],
)
def test_what_cannot_be_diagnosed_is_refused(receive, count, flags, message):
    result = receive(np.ones(count, np.float32), f"--diagnose {flags}")
    assert result.status == 2 and message in result.err
