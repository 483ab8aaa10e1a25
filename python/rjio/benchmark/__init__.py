# SPDX-License-Identifier: GPL-3.0-or-later
"""What `gr-rjio bench` measures. It is not a public interface."""
